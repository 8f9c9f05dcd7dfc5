// All that web/, config/ and the tsyringe adapter need of the core beyond its public interface.
// No entry point exports this file, so it may change freely.
export type { Call } from './model/call.js';

export { walk, type Traversal } from './model/edges.js';
export type { Contract } from './model/contract.js';
export type { Member } from './model/member.js';
export type { Scope } from './model/scope.js';
export { warnOfUndeclared } from './model/warnings.js';
export { LayerStack } from './resolve/layers/layer-stack.js';
export { toLayer } from './resolve/layers/layer.js';
export { unnarrowed, type Narrowing } from './model/narrowing.js';
export { defaultSettings } from './model/options.js';
export { parseSelection } from './model/selection.js';
export type { Direction } from './policy/builder-types.js';
export { aListOfItems, type Policies } from './policy/items.js';
export { hasRules } from './policy/recorded-policy.js';
export type { Properties } from './read/members/properties.js';
export { trialOf } from './model/classes.js';
export { propertiesOf } from './read/compose.js';
export { callUnder } from './serializer.js';
export {
  aBoolean,
  aFunction,
  didYouMean,
  ensure,
  expecting,
  objectWith,
  oneOf,
  optional as orAbsent,
  type Check,
} from './support/checks.js';
export {
  callbackThrew,
  Fault,
  kindOf,
  locate,
  pathOf,
  publicError,
  type PathSegment,
} from './support/fault.js';
export { anySpelling, namingConventions } from './support/naming.js';
export {
  addToList,
  attempt,
  inheritedDescriptors,
  isBytes,
  isDate,
  isInstance,
  isList,
  isMap,
  isObject,
  isPlainObject,
  isRawJSON,
  kindOfInstances,
  prototypeChain,
  prototypeOf,
  setOwn,
  type Members,
} from './support/objects.js';
export { catching, chain, isThenable, type Eventual } from './support/promises.js';
export { writeEventually, type Output } from './write/async/write-async.js';
export { decode, isJsonInput } from './text/decode.js';
export { parse } from './text/parse.js';
export { scan } from './text/scanner.js';
export { Declaration, formsWithin } from './types/declaration.js';
export { aTarget, aType, classOf, infoOf, nameOf } from './types/runtime-type.js';
export type { PolicyTarget } from './types/type.js';
export { WriteState } from './write/state.js';
export { safeInHtml, toText, withDigits, withEscapes } from './write/stringify.js';
export { writeRoot } from './write/write.js';
