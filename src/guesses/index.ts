// The one entrance to all that the engine infers from values, where no rule or type tells it.
export { factsOf, factsOfClass, initialValue, shownBy, type ClassFacts } from './class-facts.js';
export { Containers, isContainer } from './containers.js';
export { Copies, elementsOf } from './copies.js';
export { Holdings, type Holding, type Input } from './holdings.js';
export { sampleOf, siblingsIn, Suggestion } from './suggested-types.js';
export { Trace } from './trace.js';
export { memberOn, twinsOf } from './twins.js';
export { isValueForm, writtenForm } from './written-form.js';
export { chooseMembers, contradicts, declarationFor, declarationOf } from './unions.js';
export { attempt } from './likeness.js';
export { isHiddenPath } from './dotted-keys.js';
export { fieldsOf, type PresentFields } from './present-fields.js';
