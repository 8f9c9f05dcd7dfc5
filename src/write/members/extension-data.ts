import { flattenedContracts, isFlattened } from '../../model/flattening.js';
import { namesOf } from '../../model/member.js';
import { Fault, locate } from '../../support/fault.js';
import { spellingKey } from '../../support/naming.js';
import { findProperty, isMap, isObject, type Members } from '../../support/objects.js';
import { chain, type Eventual } from '../../support/promises.js';
import type { WriteState } from '../state.js';
import { byWireKey, writeEntries } from '../values/entries.js';
import { shown } from '../values/verdicts.js';
import { awaitable, isKeptBack, valueOfMember, verdictOf } from './decisions.js';
import type { Plan } from './plan.js';
import type { Slot } from './slot.js';

/** Adds the entries of the `extensionData` dictionary to the model's own members. */
export function writeExtensionData(
  entries: Members,
  output: Members,
  plan: Plan,
  owner: Members,
  state: WriteState,
): void {
  const slot = plan.extension!;
  const { member, place } = slot;
  const keys = Object.keys(entries);
  if (keys.length === 0) return;
  const free = keys.filter(freeNames(plan, state)).filter((key) => !Object.hasOwn(output, key));
  const dictionary = { source: entries, entries, keyRules: state.scope.dataKeys };
  const write = (): void =>
    writeEntries(dictionary, free, output, place.entry, place.narrowing, state);
  const isField = !slot.adjust && !member.compute && !findProperty(owner, member.name)?.get;
  if (isField) write();
  else place.mode.withinResult(entries, [{ value: owner, type: plan.contract }], state, write);
}

/** The entries of the `extensionData` dictionary, or none if its rules hide it. */
export function extensionEntries(
  slot: Slot,
  data: Members,
  owner: Members,
  state: WriteState,
): Eventual<Members> {
  const { member, adjust, check } = slot;
  const fail = (thrown: unknown): never => {
    throw locate(thrown, member.wireName);
  };
  const judged = (value: unknown): Eventual<Members> => {
    if (value === null || value === undefined) return {};
    const verdict = chain(check?.run(value, owner, state), () =>
      verdictOf(member, value, owner, state),
    );
    return chain(verdict, (known) => (known === shown ? entriesOf(value, slot, state) : {}));
  };
  try {
    if (slot.isGated && isKeptBack(member, owner, state)) return {};
    const held = awaitable(valueOfMember(member, data, owner, state), state);
    const entries = chain(
      adjust ? chain(held, (value) => adjust(value, owner, state)) : held,
      judged,
    );
    return entries instanceof Promise ? entries.catch(fail) : entries;
  } catch (thrown) {
    return fail(thrown);
  }
}

function entriesOf(value: unknown, { place }: Slot, state: WriteState): Members {
  if (
    isMap(value) ||
    (isObject(value) && place.contractOf(value, state.scope).identity.isUntyped)
  ) {
    return byWireKey(value, place.declared, undefined);
  }
  throw new Fault('unsupported_value', 'extensionData must be a Map or an untyped plain object');
}

/** No entry may pass for a property, even one that is not written this time. */
function freeNames(plan: Plan, state: WriteState): (key: string) => boolean {
  const { contract, keys, allLabels: labels } = plan;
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
    if (member.isSecret || member.input.isRestricted || state.settings.caseInsensitive) {
      for (const spelling of [name, ...namesOf(member)]) {
        guarded.add(spellingKey(spelling));
      }
    }
  }
  return (key) => !taken.has(key) && !guarded.has(spellingKey(key));
}
