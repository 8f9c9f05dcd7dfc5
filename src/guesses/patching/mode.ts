import { isDeclaredDictionary, type Patchable, type PatchMode } from '../../changes/mode.js';
import { listedTarget } from '../../changes/sealed.js';
import { PolicyError } from '../../errors.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import { warn } from '../../model/warnings.js';
import { bound } from '../../policy/callbacks.js';
import { subjectAt } from '../../read/json.js';
import type { Place } from '../../read/reader.js';
import { screening } from '../../read/screen.js';
import type { ListedProperties } from '../../read/sealed/mode.js';
import type { ReadState } from '../../read/state.js';
import { isObject, isPlainObject, none, prototypeOf, type Members } from '../../support/objects.js';
import { isWorthKeeping } from '../../support/shape-cache.js';
import { infoOf, partsOf } from '../../types/runtime-type.js';
import { typeText } from '../../types/type-text.js';
import type { JsonType } from '../../types/type.js';
import { occupantsBeyond, PresentValues } from '../reading/present-values.js';
import { guessProperties } from '../reading/properties.js';
import { siblingsIn, Suggestion } from '../reading/suggested-types.js';
import { warnOfInput } from '../reading/warnings.js';
import { isValueForm, writtenAsValue, writtenForm } from '../reading/written-form.js';
import { guessMember } from '../unions.js';
import { hideReplaced } from './replaced.js';
import { propertiesOfTarget, ShownFields } from './target.js';

/** Patches without `sealed`: where nothing is declared, the target's present values tell the types. */
export const guessingPatches: PatchMode = {
  typeOfRoot,
  chooseMember: guessMember,
  subjectOf,
  assertMergeable({ serialize }, current, owner, state) {
    if (serialize && isValueForm(bound(serialize, state)(current, owner, state.context)))
      throw writtenAsValue(state.scope.contract(prototypeOf(current)));
  },
  hideReplaced,
};

/** Under `strict`, a plain target that nothing gives a type takes only the members that it has. */
function typeOfRoot(target: object, scope: Scope): JsonType {
  if (!scope.settings.strict || !isPlainObject(target) || scope.typesOf(target, none).length > 0)
    return Object;
  const type = new Suggestion(scope, false, 'present').typeOf(target);
  if (type) return type;
  throw new PolicyError(
    'The target is empty and has no type, and strict is on. Give the call a type.',
  );
}

function subjectOf(
  target: Members,
  contract: Contract,
  place: Place,
  state: ReadState,
): Patchable | undefined {
  const shown = writtenForm(target, contract, state);
  // A relation that is not loaded may hold just its key.
  if (isValueForm(shown) && place.relation) return undefined;
  if (isValueForm(shown)) throw writtenAsValue(contract);
  // Each key of a model costs a kilobyte, which an undeclared dictionary with no rules is spared.
  const isLarge =
    shown === target &&
    guessProperties(contract).changesNothing &&
    !isWorthKeeping(Object.keys(target));
  const isDictionary = isLarge || isDeclaredDictionary(target, contract, place);
  const properties = isDictionary ? undefined : propertiesOfTarget(contract, target);
  const sealed = state.settings.sealed ? listedTarget(target, contract, place, state) : undefined;
  const shownFields = properties && new ShownFields(target, shown, contract);
  return {
    properties,
    noteKeys: (keys) =>
      warnOfInput(
        properties!,
        properties!.facts,
        keys,
        sealed?.properties as ListedProperties | undefined,
        state,
      ),
    checkMember(member) {
      shownFields!.check(member);
      sealed?.checkMember?.(member);
    },
    checkAfterEdits: () => shownFields!.checkAfterEdits(state),
    screenNew: siblingScreen(target, place.element, state),
    replacing(current, declared, member) {
      const inner = suggestedPlace(current, declared, properties?.facts.isRecord ?? false, state);
      if (inner !== declared) warnOfList(inner, member, state);
      const isTold = member ? member.type && isDeclared(inner) : isDeclared(declared);
      return {
        place: inner,
        occupants: isTold ? undefined : occupantsBeyond(current, inner.info, state.scope),
      };
    },
  };
}

/** The items that a list has say nothing of those that it may get. */
function warnOfList({ info }: Place, member: Member | undefined, state: ReadState): void {
  const [element] = partsOf(info);
  if (typeof element !== 'function' || infoOf(element).form !== 'model') return;
  const subject = member?.subject ?? subjectAt(state);
  const reason = (): string =>
    `${subject} has no type, so a patch reads its items as ${typeText(element)}, like those that it has. Declare it with as(arrayOf(…))`;
  warn({ code: 'missing_policy', subject, reason }, state);
}

function isDeclared({ info }: Place): boolean {
  return info.form !== 'undeclared' && info.form !== 'json';
}

/** Where nothing is declared, the present value suggests the type, as the initial one does. */
function suggestedPlace(
  current: unknown,
  place: Place,
  isInRecord: boolean,
  state: ReadState,
): Place {
  if (place.info.form !== 'undeclared' && (place.info.form !== 'set' || place.type !== Set))
    return place;
  // An explicit `Object` takes whatever comes, under `strict` too.
  if (place.type === Object && state.settings.strict) return place;
  const type = new Suggestion(state.scope, isInRecord, 'present').typeOf(current);
  return type ? place.placeOf(type) : place;
}

/** A new entry of an undeclared dictionary has the restrictions of those that it holds already. */
function siblingScreen(
  target: object,
  element: Place,
  state: ReadState,
): (json: unknown) => unknown {
  let screened: ReturnType<typeof screening> | undefined;
  return (json) => {
    if (!isObject(json) || isDeclared(element)) return json;
    screened ??= screening({
      types: none,
      occupants: new PresentValues(siblingsIn(target), state.scope),
    });
    return screened(json, state);
  };
}
