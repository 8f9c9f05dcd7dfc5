import { FunctionBuilder, js, type Source } from '../../codegen/source.js';
import type { Contract } from '../../model/contract.js';
import type { Scope } from '../../model/scope.js';
import { undraft } from '../../support/drafts.js';
import { settled } from '../../support/fault.js';
import type { PolicyTarget } from '../../types/type.js';
import type { Place, Writer } from '../writer.js';

/** The way from one sort of object at one place to its writer. */
export interface Route {
  /** The last scope under which such an object had this contract. */
  scope: Scope;
  readonly prototype: object | null;
  readonly isArray: boolean;
  /** The declared types, and then those whose guards accepted it. */
  readonly types: readonly PolicyTarget[];
  readonly contract: Contract;
  readonly writer: Writer;
}

/** Generates a function that takes the routes by a few cheap checks, and leaves the rest to `otherwise`. */
export function compileRoutes(
  routes: readonly Route[],
  { scope, declared }: Place,
  otherwise: Place['write'],
): Place['write'] {
  const code = new FunctionBuilder();
  const guards = scope.guards.filter(({ type }) => !declared.targets.includes(type));
  // The accepted types are the digits of one number, which names a route's types in their order.
  const digitOf = (type: PolicyTarget): number => guards.findIndex((one) => one.type === type) + 1;
  const base = guards.length + 1;
  const asked = guards.map(({ type, accepts }) => {
    const isAccepted = js`accepted${digitOf(type)}`;
    return js`if (!${isAccepted} && (answer = ${code.ref(accepts)}(value)) !== false && ${code.ref(settled)}(answer)) {
      var ${isAccepted} = true;
      matched = matched * ${base} + ${digitOf(type)};
    }`;
  });
  const taken = routes.map((route) => {
    const matched = route.types.reduce((number, type) => number * base + digitOf(type), 0);
    return Number.isSafeInteger(matched) ? takeRoute(route, matched, code) : js``;
  });
  return code.build(js`return function write(value, key, state) {
    if (
      typeof value === 'object' && value !== null && state.graph === undefined &&
      (state.waits === undefined || !('then' in value)) &&
      ${code.ref(undraft)}(value) === value && (state.originals === undefined || !state.originals.has(value))
    ) {
      const likelyClass = value.constructor;
      let matched = 0, answer;
      if (!Array.isArray(value)) { ${asked} }
      ${taken}
    }
    return ${code.ref(otherwise)}(value, key, state);
  };`);
}

function takeRoute(route: Route, matched: number, code: FunctionBuilder): Source {
  const { prototype, isArray, writer } = route;
  const likelyClass = code.ref(prototype?.constructor);
  // At the second load V8 meets one hidden class only, from which it then knows the prototype.
  return js`if (
    likelyClass === ${likelyClass} && matched === ${matched} && ${code.ref(route)}.scope === state.scope &&
    value.constructor === ${likelyClass} && Object.getPrototypeOf(value) === ${code.ref(prototype)} &&
    ${isArray ? js`` : js`!`}Array.isArray(value)
  ) { ${writer.emit?.(code) ?? js`return ${code.ref(writer.write)}(value, key, state);`} }`;
}
