import { anyHolds } from '../../contract/condition.js';
import { flattenedContracts, isFlattened } from '../../contract/flattening.js';
import { namesOf } from '../../contract/member.js';
import { Fault, locate } from '../../support/fault.js';
import { spellingKey } from '../../support/naming.js';
import { isMap, isObject, type Members } from '../../support/objects.js';
import { byWireKey, writeEntries } from '../entries.js';
import type { WriteState } from '../state.js';
import { isKeptBack, maskOf, valueOfMember } from './decisions.js';
import type { Shape } from './shape.js';
import type { Slot } from './slot.js';

/** Adds the entries of the `extensionData` dictionary to the model's own members. */
export function writeExtensionData(
  output: Members,
  shape: Shape,
  data: Members,
  owner: Members,
  state: WriteState,
): void {
  const slot = shape.extension!;
  let entries: Members;
  try {
    entries = entriesOf(slot, data, owner, state);
  } catch (thrown) {
    throw locate(thrown, slot.member.wireName);
  }
  const keys = Object.keys(entries);
  if (keys.length === 0) return;
  const free = keys.filter(freeNames(shape, state)).filter((key) => !Object.hasOwn(output, key));
  writeEntries(entries, entries, free, output, slot.place.entry, slot.place.narrowing, state);
}

function entriesOf(slot: Slot, data: Members, owner: Members, state: WriteState): Members {
  const { member, place } = slot;
  if (slot.isGated && isKeptBack(member, owner, state)) return {};
  const value = valueOfMember(member, data, owner, state);
  if (value === null || value === undefined) return {};
  if (anyHolds(member.hiddenWhen, value, owner, state)) return {};
  if (maskOf(member, value, owner, state) !== undefined) return {};
  if (
    isMap(value) ||
    (isObject(value) && place.contractOf(value, state.scope).identity.isUntyped)
  ) {
    return byWireKey(value, place.declared, undefined);
  }
  throw new Fault('unsupported_value', 'extensionData must be a Map or an untyped plain object');
}

/** No entry may pass for a property, even one that is not written this time. */
function freeNames(shape: Shape, state: WriteState): (key: string) => boolean {
  const { contract, keys, allLabels: labels } = shape;
  const taken = new Set(contract.levels.map(({ discriminator }) => discriminator));
  const guarded = new Set<string>();
  const own = [...keys, ...contract.named, ...labels.map((label) => label.name)].map((name) =>
    contract.member(name),
  );
  const inner = own
    .filter(isFlattened)
    .flatMap((member) => flattenedContracts(member, 'serialize', state.scope));
  for (const member of [
    ...own,
    ...inner.flatMap((one) => one.named.map((name) => one.member(name))),
  ]) {
    const { name } = member;
    if (name === contract.extensionData) continue;
    for (const spelling of [...namesOf(member), ...member.wirePath.slice(0, 1)])
      taken.add(spelling);
    if (member.isSecret || member.isRestricted || state.settings.caseInsensitive) {
      for (const spelling of [name, ...namesOf(member)]) {
        guarded.add(spellingKey(spelling));
      }
    }
  }
  return (key) => !taken.has(key) && !guarded.has(spellingKey(key));
}
