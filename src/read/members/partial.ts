// `partialOf(T)` reads by T's rules for properties, into a plain object, and with no stored object at hand.
import { PolicyError } from '../../errors.js';
import { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { subtypeTree } from '../../model/subtype-tree.js';
import type { WarningSource } from '../../model/warnings.js';
import type { RuleKind } from '../../policy/rules.js';
import { bound, type Caller } from '../../policy/template.js';
import { generationOf, namesIn } from '../../resolve/adapters/generated.js';
import { withoutRules } from '../../resolve/layers/layer.js';
import type { Scope } from '../../resolve/scope.js';
import { addIfNew, none } from '../../support/objects.js';
import { formsWithin } from '../../types/declaration.js';
import type { TypeInfo } from '../../types/runtime-type.js';
import type { JsonType } from '../../types/type.js';
import type { Occupants } from '../occupants.js';
import { Properties, skipped, type Destination } from './properties.js';

const rulesForWholeModels: readonly RuleKind[] = [
  'constructUsing',
  'validateWith',
  'onDeserializing',
  'onDeserialized',
];

function withoutWholeModelRules({ identity, entries, settings }: Contract): Contract {
  const kept = entries.map((entry) => withoutRules(entry, rulesForWholeModels));
  return new Contract(identity, kept, settings);
}

/** An adapter restricts what must not change once it is stored, and an update is always of something stored. */
function isKeptOnceStored({ rules }: Member): boolean {
  return rules.some(
    ({ rule, entry, overriddenBy }) =>
      rule.kind === 'ignoreInputIf' &&
      !overriddenBy &&
      generationOf(entry.item) !== undefined &&
      typeof rule.value === 'function' &&
      rule.value.length > 2,
  );
}

/** Where an adapter lists a model's columns, it leaves any other property out, or closes it and gives it no type. */
function isNoColumn({ name, rules, type, isUnknown }: Member, { entries }: Contract): boolean {
  const lists = entries.filter(
    ({ item, fromFactory }) => fromFactory && generationOf(item)?.list === 'named',
  );
  const isNamed = lists.some(
    ({ item }) => 'rules' in item && item.rules.flatMap(namesIn).includes(name),
  );
  const isClosed = rules.some(
    ({ rule, entry }) =>
      rule.kind === 'ignore' && rule.value !== 'serialize' && lists.includes(entry),
  );
  return lists.length > 0 && (!isNamed || (isClosed && !type && !isUnknown));
}

class PartialProperties extends Properties {
  /** The members with conditions, of which a call's own policies may give other ones each time. */
  readonly #conditional: readonly Member[];
  #checkedUnder: Scope | undefined;

  constructor(readonly whole: Properties) {
    const members = [...whole.known.values()];
    const settable = members.filter((one) => whole.takesInput(one) && !isKeptOnceStored(one));
    const { access, unknownMembers, extension } = whole;
    super(withoutWholeModelRules(whole.contract), {
      members,
      access: new Map([...access, ...settable.map(({ name }) => [name, 'writable'] as const)]),
      unknownMembers,
      listed: [...settable, ...(extension ? [extension] : none)].map(({ name }) => name),
      isPartial: true,
    });
    this.#conditional = settable.filter(({ inputIgnoredWhen }) => inputIgnoredWhen.length > 0);
  }

  of(contract: Contract): Properties {
    return this.whole.of(contract);
  }

  typeOf(member: Member, scope: Scope): JsonType | undefined {
    return this.whole.typeOf(member, scope);
  }

  refusalOfUntyped(member: Member): (() => Error) | undefined {
    return this.whole.refusalOfUntyped(member);
  }

  occupantsOf(member: Member, place: TypeInfo, scope: Scope): Occupants | undefined {
    return this.whole.occupantsOf(member, place, scope);
  }

  override noteKeys(keys: readonly string[], state: WarningSource): void {
    this.whole.noteKeys(keys, state);
  }

  override assertReadable(): void {
    this.whole.assertListed();
  }

  override takesInput(member: Member): boolean {
    return super.takesInput(member) || (!this.known.has(member.name) && member.isRead);
  }

  protected unknownDestination(key: string): Destination {
    const destination = this.whole.destinationOf(key);
    return destination.kind === 'offered' ? skipped : destination;
  }

  /** Throws for a rule that needs the stored object. */
  assertFitForUpdates(caller: Caller, scope: Scope): void {
    for (const { inputIgnoredWhen, subject } of this.#conditional) {
      if (inputIgnoredWhen.some(({ ask }) => bound(ask, caller).length > 2))
        throw this.#unfit(`a condition of ${subject} takes the target`);
    }
    if (this.#checkedUnder === scope) return;
    const { whole } = this;
    if (whole.contract.conversion.deserialize) throw this.#unfit('a converter reads it as a whole');
    for (const member of whole.known.values()) {
      if (whole.isOffered(member))
        throw this.#unfit(`constructUsing builds it from ${member.subject}`);
      const lost = this.takesInput(member) && restrictedWithin(member, whole, scope, new Set());
      if (lost)
        throw this.#unfit(`${member.subject} would be replaced whole, and ${lost.subject} with it`);
    }
    this.#checkedUnder = scope;
  }

  #unfit(reason: string): PolicyError {
    return new PolicyError(
      `partialOf(${this.contract.typeName}) needs the stored object: ${reason}. Load it, and use populate().`,
    );
  }
}

/** A property of a nested model that input cannot set or its sender may not know of, and that an update with the rest would wipe out. */
function restrictedWithin(
  member: Member,
  owner: Properties,
  scope: Scope,
  seen: Set<Contract>,
): Member | undefined {
  if (member.relation) return undefined;
  const contracts = formsWithin(owner.typeOf(member, scope))
    .flatMap((info) =>
      info.form === 'model' && !info.isPartial ? [scope.contractOf(info.target)] : [],
    )
    .flatMap((contract) => [...subtypeTree(contract, scope, 'input').leaves()])
    .map(({ contract }) => contract)
    .filter((contract) => !contract.conversion.deserialize && addIfNew(seen, contract));
  for (const inner of contracts.map((contract) => owner.of(contract))) {
    for (const one of inner.known.values()) {
      const isStored =
        !one.compute &&
        inner.access.get(one.name) !== 'readOnly' &&
        !(one.relation && one.mayBeAbsent) &&
        !isNoColumn(one, inner.contract);
      const isRestricted = !inner.takesInput(one) || (one.isRestricted && !isKeptOnceStored(one));
      const isUnseen = one.isSecret && !one.isRequired;
      const found =
        isStored && (isRestricted || isUnseen ? one : restrictedWithin(one, inner, scope, seen));
      if (found) return found;
    }
  }
  return undefined;
}

const partials = new WeakMap<Properties, PartialProperties>();

export function partialProperties(whole: Properties, caller: Caller, scope: Scope): Properties {
  if (!partials.has(whole)) partials.set(whole, new PartialProperties(whole));
  const partial = partials.get(whole)!;
  partial.assertFitForUpdates(caller, scope);
  return partial;
}
