import { PolicyError } from '../../errors.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import type { WarningSource } from '../../model/warnings.js';
import type { UnknownMembers } from '../../policy/builder-types.js';
import {
  Properties,
  skipped,
  type Destination,
  type Survey,
} from '../../read/members/properties.js';
import type { Occupants } from '../../read/occupants.js';
import { listedProperties } from '../../read/sealed/mode.js';
import { memoized } from '../../support/memo.js';
import { camelCaseOf } from '../../support/naming.js';
import type { Members } from '../../support/objects.js';
import { isToken, type TypeInfo } from '../../types/runtime-type.js';
import type { JsonType } from '../../types/type.js';
import { assertNoNearMiss } from '../near-misses.js';
import { memberOn } from '../twins.js';
import { initialValue, type ClassFacts } from './class-facts.js';
import { occupantsBeyond } from './present-values.js';
import { factsOfContract, sampleOf, Suggestion } from './suggested-types.js';
import { warnOfInput } from './warnings.js';

function surveyOf(contract: Contract, { access, sample }: ClassFacts): Survey {
  const names = new Set([...access.keys(), ...contract.named]);
  const members = [...names].map((name) => memberOn(contract, name, sample));
  return { members, access, unknownMembers: unknownMembersOf(contract, access) };
}

function unknownMembersOf(contract: Contract, access: ClassFacts['access']): UnknownMembers {
  const { identity, settings, named, construct, extensionData } = contract;
  if (contract.identity.isPlainData) return 'keep';
  const isProperty = (name: string): boolean =>
    name !== extensionData && access.get(name) !== 'reserved';
  const showsNothing = construct && ![...access.keys(), ...named].some(isProperty);
  const keepsByDefault = !settings.strict && (isToken(identity.type) || showsNothing);
  return contract.unknownMembers ?? (keepsByDefault ? 'keep' : 'ignore');
}

/** Takes a class's properties from an instance, and their types from its initial values. */
export class GuessedProperties extends Properties {
  constructor(
    contract: Contract,
    readonly facts: ClassFacts,
  ) {
    super(contract, surveyOf(contract, facts));
    if (!contract.settings.strict || !facts.sample) return;
    const settable = [...this.known.values()].filter((member) => this.takesInput(member));
    assertNoNearMiss(
      contract,
      settable.map(({ name }) => name),
      (name) => facts.access.has(name),
    );
  }

  of(contract: Contract): Properties {
    return guessProperties(contract);
  }

  typeOf({ type, name }: Member, scope: Scope): JsonType | undefined {
    const hasInitialValues = this.type ?? sampleOf(this.contract.identity.type);
    if (type || !hasInitialValues || !this.known.has(name)) return type;
    return new Suggestion(scope, this.facts.isRecord, 'initial').typeOf(
      initialValue(this.facts, name),
    );
  }

  refusalOfUntyped(member: Member): (() => Error) | undefined {
    const { settings, identity, typeName } = this.contract;
    if (!settings.strict || identity.isUntyped) return undefined;
    return () =>
      new PolicyError(
        `${typeName}.${member.name} has no type, and strict is on. Declare one with as(), or ignore('deserialize') it.`,
      );
  }

  occupantsOf({ type, name }: Member, place: TypeInfo, scope: Scope): Occupants | undefined {
    return type ? undefined : occupantsBeyond(initialValue(this.facts, name), place, scope);
  }

  override noteKeys(keys: readonly string[], state: WarningSource): void {
    warnOfInput(
      this,
      this.facts,
      keys,
      state.settings.sealed ? listedProperties(this.contract) : undefined,
      state,
    );
  }

  override get changesNothing(): boolean {
    const { contract } = this;
    return (
      contract.identity.isPlainData && !contract.hasRules && typeof contract.naming !== 'string'
    );
  }

  override assertReadable(): void {
    super.assertReadable();
    const { contract } = this;
    const needsNone = this.extension || this.unknownMembers === 'keep' || contract.tags.length > 0;
    if (
      !this.type ||
      contract.construct ||
      needsNone ||
      contract.named.length > 0 ||
      this.hasWritable
    )
      return;
    throw new PolicyError(
      `${contract.typeName} has no known properties. The usual cause is useDefineForClassFields: false, which drops fields without an initial value. Name them with p.properties(...), or use p.constructUsing(...) or a converter.`,
    );
  }

  protected override get sample(): Members | undefined {
    return this.facts.sample;
  }

  protected unknownDestination(key: string): Destination {
    const { contract } = this;
    if (this.unknownMembers === 'keep') return this.#kept(key, 'property');
    return contract.construct && !contract.unknownMembers ? this.#kept(key, 'offered') : skipped;
  }

  #kept(key: string, kind: 'property' | 'offered'): Destination {
    const { contract } = this;
    const camelCase = contract.member(camelCaseOf(key));
    const leadsBack = typeof contract.naming === 'string' && camelCase.wireName === key;
    const member = leadsBack ? camelCase : contract.member(key);
    const { name } = member;
    if (this.known.has(name)) return kind === 'property' ? { kind: 'misspelt', member } : skipped;
    const isTaken =
      this.type !== undefined &&
      (this.isReserved(name) || name in (this.facts.sample ?? this.type.prototype));
    const isIgnored =
      !member.input.isOpen || !camelCase.input.isOpen || !contract.member(key).input.isOpen;
    // A record's unknown fields are not its data.
    return isTaken || isIgnored || this.facts.isRecord ? skipped : { kind, member };
  }
}

export const guessProperties: (contract: Contract) => GuessedProperties = memoized(
  (contract: Contract) => new GuessedProperties(contract, factsOfContract(contract)),
);
