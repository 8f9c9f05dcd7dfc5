import { remember } from '../../codegen/heat.js';
import { ifJustKeys } from '../../codegen/snippets.js';
import { js } from '../../codegen/source.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { unnarrowed, type Narrowing } from '../../model/narrowing.js';
import { Fault } from '../../support/fault.js';
import { memoized } from '../../support/memo.js';
import type { Members } from '../../support/objects.js';
import { hasJustKeys, isWorthKeeping, ShapeCache } from '../../support/shape-cache.js';
import { assertNoThenable, type Shapes } from '../../write/kinds/model.js';
import { interpretPlan, type GraphNode } from '../../write/members/interpreter.js';
import { Shape } from '../../write/members/shape.js';
import { declaredTargetAt } from '../../write/sealed/refusals.js';
import type { WriteState } from '../../write/state.js';
import type { Place } from '../../write/writer.js';
import { assertNoNearMiss } from '../near-misses.js';
import { memberOn, twinsOf } from '../twins.js';
import { guessedSlots, writtenLabels } from './members.js';
import { traceOf, withTrace } from './notes.js';
import { reportingCheck, reportShape } from './report.js';
import { Review } from './review.js';
import { warnOfPartialRow, warnOfShape } from './warnings.js';

/** The shape of the objects that have the same own keys. It has their suspect members reviewed first. */
class GuessedShape extends Shape {
  /** Whether a member may need a closer look even outside of a callback's result. */
  readonly needsReview: boolean;
  readonly mayBeThenable: boolean;
  /** The review for the secrets of the last call that needed one. */
  review: Review | undefined = undefined;
  readonly #narrowing: Narrowing;

  constructor(contract: Contract, keys: readonly string[], sample: Members, place: Place) {
    const written = writtenLabels(contract, keys, sample);
    super(contract, keys, written, place, guessedSlots(contract, sample, place), reportingCheck);
    const names = written.map(({ name }) => name);
    const { strict } = contract.settings;
    if (strict)
      assertNoNearMiss(
        contract,
        names,
        (name) => name in sample || name in contract.identity.prototype,
      );
    const isSuspect = (name: string): boolean =>
      (contract.hasPolicy && name.includes('.')) || twinsOf(contract, name, sample).length > 0;
    this.needsReview = strict || names.some(isSuspect);
    this.mayBeThenable = keys.includes('then');
    this.#narrowing = place.narrowing;
  }

  override memberOf(name: string, data: Members): Member {
    return memberOn(this.contract, name, data);
  }

  override write(
    data: Members,
    owner: Members,
    state: WriteState,
    node: GraphNode | undefined,
  ): unknown {
    if (this.mayBeThenable) assertNoThenable(data);
    const trace = traceOf(state);
    if (!this.needsReview && !trace) return super.write(data, owner, state, node);
    if (this.review?.secrets !== state.scope.secrets)
      this.review = new Review(this.contract, this.allLabels, data, this.#narrowing, state.scope);
    if (!this.review.isDue(state)) return super.write(data, owner, state, node);
    if (trace?.isOriginal(data))
      return withTrace(undefined, state, () => this.write(data, owner, state, node));
    const overrides = this.review.overridesFor(data, owner, state);
    return overrides
      ? interpretPlan(this, data, owner, state, node, overrides)
      : super.write(data, owner, state, node);
  }
}

const sharedShapes = memoized((_contract: Contract) => new ShapeCache<GuessedShape>());
const narrowedShapes = memoized(
  (_narrowing: Narrowing) => new WeakMap<Contract, ShapeCache<GuessedShape>>(),
);

function cacheAt({ declared, narrowing }: Place, contract: Contract): ShapeCache<GuessedShape> {
  if (declared.typesItsValues) return new ShapeCache();
  if (narrowing === unnarrowed) return sharedShapes(contract);
  const byContract = narrowedShapes(narrowing);
  if (!byContract.has(contract)) byContract.set(contract, new ShapeCache());
  return byContract.get(contract)!;
}

/** Finds each object's shape by its own keys. */
export function shapesByKeys(place: Place, contract: Contract): Shapes {
  const cache = cacheAt(place, contract);
  const isUncovered = contract.settings.requirePolicy && !contract.hasPolicy;
  const isReporting = contract.settings.sealed === 'report';
  // The routes of an application share their root's place, and each is told of by its own name.
  const reportsEach =
    isReporting && !place.site.owner && !contract.listing('serialize', declaredTargetAt(place));
  const recent: GuessedShape[] = [];
  let last: GuessedShape | undefined;

  const of: Shapes['of'] = (data, owner, state) => {
    if (isUncovered && state.conversions?.at(-1)?.covered !== data) throw missingPolicy(contract);
    if (last && !reportsEach && hasJustKeys(data, last.keys)) return last;
    const keys = Object.keys(data);
    const known = cache.find(keys);
    const shape = known ?? cache.add(new GuessedShape(contract, keys, data, place));
    if (!recent.includes(shape)) warnOfPartialRow(shape, data, owner, state);
    if (isReporting) reportShape(shape, data, place, state);
    else if (!recent.includes(shape)) warnOfShape(shape, data, owner, place, state);
    return known || isWorthKeeping(keys) ? (last = remember(recent, shape)) : shape;
  };

  const emit: Shapes['emit'] = (code, writeAs) => {
    const routine = recent.filter(
      ({ heat, mayBeThenable, keys }) => heat && !mayBeThenable && keys[0] !== 'rawJSON',
    );
    const cases = routine.map((shape) => {
      const review = js`${code.ref(shape)}.review`;
      const isReviewed = js`${review}?.secrets === state.scope.secrets && !${review}.isDue(state)`;
      const isRoutine = shape.needsReview
        ? isReviewed
        : js`state.notes?.trace === undefined || (${isReviewed})`;
      return js`if (${isRoutine}) ${ifJustKeys(js`value`, shape.keys, writeAs(shape), code)}`;
    });
    return js`${cases}`;
  };

  return { of, emit: isUncovered || reportsEach ? undefined : emit };
}

function missingPolicy({ typeName }: Contract): Fault {
  return new Fault(
    'missing_policy',
    `requirePolicy is on, and no policy covers this ${typeName}. Add one, or declare the place's type with as() or the call's type`,
  );
}
