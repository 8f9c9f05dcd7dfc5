import { remember } from '../../codegen/heat.js';
import { ifJustKeys } from '../../codegen/snippets.js';
import { js } from '../../codegen/source.js';
import type { Contract } from '../../contract/contract.js';
import { unnarrowed, type Narrowing } from '../../contract/narrowing.js';
import { hasJustKeys, isWorthKeeping, ShapeCache } from '../../contract/shape-cache.js';
import { Fault, unawaited } from '../../support/fault.js';
import { memoized } from '../../support/memo.js';
import { findProperty, isRawJSON, type Members } from '../../support/objects.js';
import type { Overrides } from '../callbacks.js';
import { compileShape } from '../members/compiler.js';
import { interpretShape } from '../members/interpreter.js';
import { Review } from '../members/review.js';
import { Shape } from '../members/shape.js';
import { viewOf } from '../narrowed.js';
import { entered, inlined } from '../state.js';
import type { Place, Writer } from '../writer.js';

const sharedShapes = memoized((_contract: Contract) => new ShapeCache<Shape>());

const narrowedShapes = memoized(
  (_narrowing: Narrowing) => new WeakMap<Contract, ShapeCache<Shape>>(),
);

function shapesAt({ declared, narrowing }: Place, contract: Contract): ShapeCache<Shape> {
  if (declared.typesItsValues) return new ShapeCache();
  if (narrowing === unnarrowed) return sharedShapes(contract);
  const byContract = narrowedShapes(narrowing);
  if (!byContract.has(contract)) byContract.set(contract, new ShapeCache());
  return byContract.get(contract)!;
}

/** Writes an object member by member, on the back end that its shape has earned. */
export function modelWriter(place: Place, contract: Contract): Writer {
  const shapes = shapesAt(place, contract);
  const ownView = viewOf(contract, place.narrowing);
  const { compile, requirePolicy } = contract.settings;
  const isUncovered = requirePolicy && !contract.hasPolicy;
  const mayBeRaw = isRawJSON && contract.identity.prototype === Object.prototype;
  const recent: Shape[] = [];
  let last: Shape | undefined;

  function shapeOf(data: Members): Shape {
    if (last && hasJustKeys(data, last.keys)) return last;
    const keys = Object.keys(data);
    const known = shapes.find(keys);
    const shape = known ?? shapes.add(new Shape(contract, keys, data, place));
    return known || isWorthKeeping(keys) ? (last = remember(recent, shape)) : shape;
  }

  const write: Writer['write'] = (data, key, state, origin) => {
    if (mayBeRaw && 'rawJSON' in data && isRawJSON?.(data)) return data;
    const source = origin?.source ?? data;
    const view = state.inlinesNext ? inlined : ownView;
    state.inlinesNext = false;
    const substitute = state.enter(source, view, key);
    if (substitute !== entered) return substitute;
    if (isUncovered && state.conversions?.at(-1)?.covered !== data) throw missingPolicy(contract);
    const shape = shapeOf(data);
    if (shape.mayBeThenable && typeof findProperty(data, 'then')?.value === 'function') {
      throw unawaited();
    }
    const owner = origin?.owner ?? data;
    if (!shape.compiled && !state.graph && shape.heat?.isDue(compile)) compileShape(shape);
    const { trace } = state;
    let overrides: Overrides | undefined;
    if (shape.needsReview || trace) {
      if (shape.review?.secrets !== state.scope.secrets)
        shape.review = new Review(contract, shape.allLabels, data, place.narrowing, state.scope);
      const { review } = shape;
      if (review.isDue(state) && trace?.isOriginal(data)) state.trace = undefined;
      if (review.isDue(state)) overrides = review.overridesFor(data, owner, state);
    }
    const output =
      shape.compiled && !state.graph && !overrides
        ? shape.compiled(data, owner, state)
        : interpretShape(shape, data, owner, state, state.graph && { source, view }, overrides);
    state.trace = trace;
    state.leave();
    return output;
  };

  const emit: Writer['emit'] = (code) => {
    const routine = recent.filter(
      ({ heat, mayBeThenable, keys }) => heat && !mayBeThenable && keys[0] !== 'rawJSON',
    );
    const cases = routine.map((shape) => {
      const body = js`const substitute = state.enter(value, ${code.ref(ownView)}, key);
        if (substitute !== ${code.ref(entered)}) return substitute;
        const output = ${code.ref(shape.compiled ?? compileShape(shape))}(value, value, state);
        state.leave();
        return output;`;
      const review = js`${code.ref(shape)}.review`;
      const isReviewed = js`${review}?.secrets === state.scope.secrets && !${review}.isDue(state)`;
      const isRoutine = shape.needsReview
        ? isReviewed
        : js`state.trace === undefined || (${isReviewed})`;
      return js`if (${isRoutine}) ${ifJustKeys(js`value`, shape.keys, body, code)}`;
    });
    return js`${cases}`;
  };

  return { write, emit: isUncovered ? undefined : emit };
}

function missingPolicy({ typeName }: Contract): Fault {
  return new Fault(
    'missing_policy',
    `requirePolicy is on, and no policy covers this ${typeName}. Add one, or declare the place's type with as() or the call's type`,
  );
}
