// Holds each value to its declared type. Under `sealed: 'report'`, a failed check warns and lets the value through.
import type { Contract } from '../../model/contract.js';
import { fitsPrimitive } from '../../model/sealed-unions.js';
import { ownTag } from '../../model/subtype-tree.js';
import { listedTag } from '../../model/subtypes.js';
import { isFreeForm } from '../../model/unions.js';
import { refuseOrWarn, type Warning } from '../../model/warnings.js';
import {
  inheritsFrom,
  isObject,
  isRootPrototype,
  type Kind,
  type Members,
} from '../../support/objects.js';
import { formsWithin, isListForm } from '../../types/declaration.js';
import { builtInBase, infoOf, keyOf, partsOf } from '../../types/runtime-type.js';
import { markOf, whenWhole } from '../async/later.js';
import { writePrimitive } from '../kinds/primitive.js';
import { dropped, type WriteState } from '../state.js';
import { tokenConverter } from '../values/conversion.js';
import type { Mode, Place, Writer } from '../writer.js';
import {
  levelAboveSubclasses,
  misfit,
  sharedLevel,
  tagOfSubclass,
  undecidedLevel,
  unlisted,
  untagged,
} from './refusals.js';

export const writeCheckedPrimitive: typeof writePrimitive = (value, place, key, state) => {
  const isAbsent = value === null || value === undefined;
  if (!isAbsent && !fitsPrimitive(place.declared.info, value, state.scope))
    refuseOrWarn(misfit(value, place, state), state, key);
  return writePrimitive(value, place, key, state);
};

/** Hears of each choice in a union, and refuses a value that is of no member. */
export const checkChoice: NonNullable<Mode['noteChoice']> = (value, member, union, key, state) => {
  if (member.declared.type || value === null || value === undefined) return;
  refuseOrWarn(
    misfit(
      value,
      union,
      state,
      'Add its type to the union, or give each model a literal() that tells it apart. If they have one, check that the query loads it',
    ),
    state,
    key,
  );
};

function checking(
  inner: Writer,
  warningAbout: (value: Members, state: WriteState) => Warning | false,
): Writer {
  return {
    write(value, key, state, origin) {
      const warning = warningAbout(value, state);
      if (warning) refuseOrWarn(warning, state, key);
      return inner.write(value, key, state, origin);
    },
  };
}

/** Wraps the writer of a model, a list or a dictionary where the place declares something else. Most need no wrapper. */
export function ofDeclaredKind(bare: Writer, contract: Contract, kind: Kind, place: Place): Writer {
  const { info } = place.declared;
  if (!fitsKind(contract, kind, place))
    return checking(bare, (value, state) => misfit(value, place, state));
  if (info.form === 'tuple')
    return checking(
      bare,
      (value, state) => value.length !== info.members.length && misfit(value, place, state),
    );
  if (info.form === 'schema' && contract.identity.isPlainData)
    return checking(bare, (_value, state) => unlisted(contract, place, state));
  if (kind !== 'model') return bare;
  const undecided = undecidedLevel(contract);
  if (undecided) return checking(bare, (value, state) => untagged(value, undecided, place, state));
  const above = levelAboveSubclasses(contract);
  if (above) return checking(bare, (value) => tagOfSubclass(value, contract, above));
  const shared = sharedLevel(contract);
  if (!shared) return bare;
  return checking(
    bare,
    (value, state) =>
      listedTag(shared, ownTag(contract, shared, value)) === undefined &&
      untagged(value, shared, place, state),
  );
}

function fitsKind({ identity }: Contract, kind: Kind, { declared, scope }: Place): boolean {
  const base = declared.info.form === 'model' ? builtInBase(declared.info.target) : undefined;
  const info = base ? infoOf(base) : declared.info;
  // A promise is refused as such, and `inDeclaredForm` looks at what these are written as.
  if (isFreeForm(info) || kind === 'promise' || kind === 'boxed' || kind === 'bytes') return true;
  if (isListForm(info)) return kind === 'array' || kind === 'set';
  if (info.form === 'record' || info.form === 'map')
    return kind === 'map' || (kind === 'model' && isRootPrototype(identity.prototype));
  return (
    info.form === 'model' && (kind === 'model' || tokenConverter(declared, scope) !== undefined)
  );
}

/** An instance of another class than the declared one may write itself, as an id does. What it gives must fit. */
export function inDeclaredForm(
  inner: Writer,
  contract: Contract,
  kind: Kind,
  place: Place,
): Writer {
  const { prototype } = contract.identity;
  const { info } = place.declared;
  const expected = 'target' in info && keyOf(builtInBase(info.target) ?? info.target);
  const isDeclared = expected && (expected === prototype || inheritsFrom(prototype, expected));
  const hasOwnForm =
    contract.conversion.serialize ??
    ('toJSON' in prototype || kind === 'bytes' || kind === 'boxed');
  const isConvertedAsDeclared =
    info.form === 'model' && place.scope.contractOf(info.target).conversion.serialize;
  if (isFreeForm(info) || isDeclared || !hasOwnForm || isConvertedAsDeclared) return inner;
  // The guesses may have taken an id for the model beside it in a union. Their choice is reported on its own.
  const forms =
    contract.settings.sealed === true ? [info] : [info, ...formsWithin(place.site.member?.type)];
  const takesObjects = info.form === 'model' || partsOf(info).length > 0;
  return {
    write(value, key, state, origin) {
      const mark = markOf(state);
      return whenWhole(inner.write(value, key, state, origin), mark, state, (written) => {
        const isLeftOut = written === null || written === undefined || written === dropped;
        const fits =
          isLeftOut ||
          (isObject(written)
            ? takesObjects || written === value
            : forms.some((one) => fitsPrimitive(one, written, state.scope)));
        if (!fits) refuseOrWarn(misfit(value, place, state), state, key);
        return written;
      });
    },
  };
}
