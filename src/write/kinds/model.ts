import { js, type FunctionBuilder, type Source } from '../../codegen/source.js';
import type { Contract } from '../../model/contract.js';
import { unawaited } from '../../support/fault.js';
import { findProperty, isRawJSON, type Members } from '../../support/objects.js';
import { viewOf } from '../graphs/narrowed-views.js';
import type { Shape } from '../members/shape.js';
import { entered, inlined, type WriteState } from '../state.js';
import type { Place, Writer } from '../writer.js';

/** Tells which members the objects of one contract have at one place. */
export interface Shapes {
  /** @param owner The object whose `toJSON` gave `data`, or else `data` itself. */
  of(data: Members, owner: Members, state: WriteState): Shape;
  /** Statements that run `writeAs(shape)` where `value` is known to have that shape. */
  emit?: ((code: FunctionBuilder, writeAs: (shape: Shape) => Source) => Source) | undefined;
}

/** Writes an object member by member. */
export function modelWriter(place: Place, contract: Contract, shapes: Shapes): Writer {
  const ownView = viewOf(contract, place.narrowing);
  const mayBeRaw = isRawJSON && contract.identity.prototype === Object.prototype;

  const write: Writer['write'] = (data, key, state, origin) => {
    if (mayBeRaw && 'rawJSON' in data && isRawJSON?.(data)) return data;
    const source = origin?.source ?? data;
    const owner = origin?.owner ?? data;
    const view = state.inlinesNext ? inlined : ownView;
    state.inlinesNext = false;
    const substitute = state.enter(source, view, key);
    if (substitute !== entered) return substitute;
    const shape = shapes.of(data, owner, state);
    const output = shape.write(data, owner, state, state.graph && { source, view });
    state.leave();
    return output;
  };

  const emit: Writer['emit'] = (code) =>
    shapes.emit!(
      code,
      (shape) => js`const substitute = state.enter(value, ${code.ref(ownView)}, key);
        if (substitute !== ${code.ref(entered)}) return substitute;
        const output = ${code.ref(shape.compile())}(value, value, state);
        state.leave();
        return output;`,
    );

  return { write, emit: shapes.emit && emit };
}

/** A query builder may be a plain object with a `then`, and would be written as if it had no data. */
export function assertNoThenable(data: Members): void {
  if (typeof findProperty(data, 'then')?.value === 'function') throw unawaited();
}
