// The one entrance to all that the engine infers from values, where no rule or type tells it.
export {
  factsOf,
  factsOfClass,
  initialValue,
  shownBy,
  suggestedType,
  type ClassFacts,
} from './class-facts.js';
export { Containers, isContainer } from './containers.js';
export { Copies } from './copies.js';
