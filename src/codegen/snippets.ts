// The generated twins of small helpers. Each expects the call's state in a variable named `state`.
import { refuseMissingContext, type Condition } from '../model/condition.js';
import type { Bindable } from '../policy/callbacks.js';
import { setOwn } from '../support/objects.js';
import { js, type FunctionBuilder, type Source } from './source.js';

/** `bound`. */
export function callback(bindable: Bindable, code: FunctionBuilder): Source {
  return typeof bindable === 'function'
    ? code.ref(bindable)
    : js`(0, state.callbacks[${bindable.parameter}])`;
}

/** Calls a condition, given the arguments around the context. */
export function asking(
  condition: Condition,
  subject: Source,
  code: FunctionBuilder,
  after = js``,
): Source {
  const orRefusal = condition.needsContext ? js`?? ${code.ref(refuseMissingContext)}()` : js``;
  return js`${callback(condition.ask, code)}(${subject}, state.context ${orRefusal} ${after})`;
}

/** `setOwn`. */
export function assignment(
  object: Source,
  key: string,
  value: Source,
  code: FunctionBuilder,
): Source {
  return key in Object.prototype
    ? js`${code.ref(setOwn)}(${object}, ${key}, ${value});`
    : js`${object}[${key}] = ${value};`;
}

/** Runs `body` if `hasJustKeys(object, keys)`. */
export function ifJustKeys(
  object: Source,
  keys: readonly string[],
  body: Source,
  code: FunctionBuilder,
): Source {
  // Within for-in, V8 answers hasOwnProperty from the object's hidden class.
  return js`shape: {
    let count = 0;
    for (const name in ${object}) {
      if (name !== ${code.ref(keys)}[count++] || !Object.prototype.hasOwnProperty.call(${object}, name)) break shape;
    }
    if (count === ${keys.length}) { ${body} }
  }`;
}
