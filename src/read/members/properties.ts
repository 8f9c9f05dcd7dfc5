import type { Contract } from '../../contract/contract.js';
import { namesOf, type Member } from '../../contract/member.js';
import { membersByInputName } from '../../contract/name-conflicts.js';
import { assertNoNearMiss } from '../../contract/rule-names.js';
import type { Scope } from '../../contract/scope.js';
import { PolicyError } from '../../errors.js';
import { factsOf, factsOfClass, initialValue, type ClassFacts } from '../../guesses/class-facts.js';
import { sampleOf, Suggestion } from '../../guesses/suggested-types.js';
import { memberOn } from '../../guesses/twins.js';
import type { UnknownMembers } from '../../policy/builder-types.js';
import { Fault, kindOf, mismatch } from '../../support/fault.js';
import { memoized } from '../../support/memo.js';
import { camelCaseOf, spellingKey } from '../../support/naming.js';
import {
  findProperty,
  isPlainObject,
  isRootPrototype,
  type Members,
} from '../../support/objects.js';
import { classOf, infoOf, isToken, type Constructor } from '../../types/runtime-type.js';
import type { JsonType } from '../../types/type.js';
import { levelAt } from '../subtypes.js';

/**
 * What becomes of one member of the input. A `misspelt` key is a known property's name that is not
 * its wire name. An `offered` one is unknown, but a `constructUsing` function may ask for it.
 */
export type Destination =
  | { readonly kind: 'property' | 'misspelt' | 'offered'; readonly member: Member }
  | { readonly kind: 'extension' | 'skipped' | 'rejected'; readonly member?: never };

const inputSpelling = (name: string): string => spellingKey(name).replaceAll('$', '');

const skipped: Destination = { kind: 'skipped' };

/** How the objects of one contract are read: which properties they have, and which keys lead there. */
export class Properties {
  /** Absent where the result is a plain object. */
  readonly type: Constructor | undefined;
  readonly known = new Map<string, Member>();
  readonly extension: Member | undefined;
  readonly unknownMembers: UnknownMembers;
  /** Whether reading would give back just what it was given. */
  readonly changesNothing: boolean;
  /** Whether there is nothing to do but to make the model and set its properties. */
  readonly isOrdinary: boolean;
  /** Whether any member is nested or flattened. */
  readonly hasLayout: boolean;

  readonly #byName: Map<string, Member>;
  readonly #byLowerCase = new Map<string, Member>();
  readonly #bySpelling = new Map<string, Member[]>();

  constructor(
    readonly contract: Contract,
    readonly facts: ClassFacts,
  ) {
    const { prototype, extra } = contract.identity;
    this.type = isRootPrototype(prototype) ? undefined : classOf(prototype);
    for (const name of [...facts.access.keys(), ...contract.named]) {
      if (name === contract.extensionData || this.#isReserved(name)) continue;
      this.known.set(name, memberOn(contract, name, facts.sample));
    }
    const { extensionData } = contract;
    this.extension = extensionData === undefined ? undefined : contract.member(extensionData);
    const members = [...this.known.values()];
    // Where names collide, a property that can be set comes before one that cannot.
    this.#byName = new Map([
      ...members.flatMap((member) => namesOf(member).map((name) => [name, member] as const)),
      ...membersByInputName(
        contract,
        members.filter((member) => this.takesInput(member)),
      ),
    ]);
    for (const member of members) {
      for (const spelling of new Set([member.name, ...namesOf(member)].map(inputSpelling))) {
        this.#bySpelling.set(spelling, [...(this.#bySpelling.get(spelling) ?? []), member]);
      }
    }
    this.hasLayout = members.some(({ wirePath }) => wirePath.length !== 1);
    const { strict } = contract.settings;
    if (strict && facts.sample) {
      const settable = members.filter((member) => this.takesInput(member)).map(({ name }) => name);
      assertNoNearMiss(contract, settable, (name) => facts.access.has(name));
    }
    for (const [name, member] of this.#byName) {
      const lowerCase = name.toLowerCase();
      if (!this.#byLowerCase.has(lowerCase)) this.#byLowerCase.set(lowerCase, member);
    }
    const isUntyped = !this.type && extra.length === 0;
    const keepsByDefault =
      !strict && (isToken(contract.identity.type) || (contract.construct && this.known.size === 0));
    this.unknownMembers = isUntyped
      ? 'keep'
      : (contract.unknownMembers ?? (keepsByDefault ? 'keep' : 'ignore'));
    this.changesNothing =
      isUntyped && contract.entries.length === 0 && typeof contract.naming !== 'string';
    this.isOrdinary =
      !contract.construct &&
      !this.extension &&
      contract.schemas.length + contract.onDeserializing.length + contract.onDeserialized.length ===
        0;
  }

  get requiredMembers(): Member[] {
    return [...this.known.values()].filter(
      (one) => one.isRequired && (this.takesInput(one) || this.isOffered(one)),
    );
  }

  /** The declared type, or else the one that the property's initial value suggests. */
  typeOf({ type, name }: Member, scope: Scope): JsonType | undefined {
    if (type || !(this.type ?? sampleOf(this.contract.identity.type)) || !this.known.has(name))
      return type;
    return new Suggestion(scope, this.facts.isRecord, 'initial').typeOf(
      initialValue(this.facts, name),
    );
  }

  /** Whether `strict` refuses to read the member where neither a rule nor a value gives it a type. */
  needsTypeOf({ name, wireName, deserialize }: Member): boolean {
    const { contract } = this;
    const isProperty = this.known.has(name) && !contract.identity.isUntyped;
    return contract.settings.strict && isProperty && !deserialize && !levelAt(contract, wireName);
  }

  untypedError({ name }: Member): PolicyError {
    return new PolicyError(
      `${this.contract.typeName}.${name} has no type, and strict is on. Declare one with as(), or ignore('deserialize') it.`,
    );
  }

  /** The property that a key names, or else those that it spells otherwise. */
  knownLike(key: string): readonly Member[] {
    const named = this.memberAt(key);
    return named ? [named] : (this.#bySpelling.get(inputSpelling(key)) ?? []);
  }

  /** The keys of an instance's getters, where one is given to `fromPlain`, that lead to properties. */
  getterKeysIn(input: Members): string[] {
    if (isPlainObject(input)) return [];
    const isGetter = (key: string): boolean =>
      !Object.hasOwn(input, key) && findProperty(input, key)?.get !== undefined;
    const settable = [...this.known.values()].filter((member) => this.takesInput(member));
    const keys = settable.flatMap((member) => [...member.wirePath.slice(0, 1), ...member.aliases]);
    return [...new Set(keys)].filter((key) => isGetter(key) && input[key] !== undefined);
  }

  /** What conditions get as their target where no model is made. */
  get freshTarget(): Members | undefined {
    return this.contract.construct ? undefined : (this.facts.sample ?? {});
  }

  asksSchemaAbout({ isExact, isRequired, type, deserialize, compute }: Member): boolean {
    return isExact && isRequired && !deserialize && !compute && infoOf(type).form === 'schema';
  }

  missingMemberFault(): Fault {
    return new Fault(
      'missing_member',
      `Expected this member, which ${this.contract.typeName} requires, but it is absent`,
    );
  }

  unknownMemberFault(): Fault {
    return new Fault(
      'unknown_member',
      `${this.contract.typeName} has no such property, and unknownMembers is 'reject'`,
    );
  }

  notAnObject(json: unknown): Fault {
    if (!this.#looksLikeValue) return mismatch('an object', json);
    const { typeName } = this.contract;
    return new Fault(
      'type_mismatch',
      `Found ${kindOf(json)}, which only a converter can read as ${typeName}. Register a converter(${typeName}, …)`,
    );
  }

  /** Whether it is a built-in or a library's class, such as a decimal, that is not read member by member. */
  get #looksLikeValue(): boolean {
    const { type, contract } = this;
    if (!type || contract.hasPolicy) return false;
    return (
      'toJSON' in type.prototype ||
      Symbol.toStringTag in type.prototype ||
      String(type).includes('[native code]')
    );
  }

  destinationOf(key: string): Destination {
    const { contract } = this;
    const known = this.memberAt(key);
    if (known) return this.#property(known);
    const name = levelAt(contract, key)?.discriminator;
    if (name !== undefined) {
      const member = this.known.get(name) ?? (this.type ? undefined : contract.member(name));
      return member && !member.hasChosenName ? this.#property(member) : skipped;
    }
    if (!this.extension && this.unknownMembers === 'reject') return { kind: 'rejected' };
    if (this.knownLike(key).some(({ isRestricted }) => isRestricted)) return skipped;
    if (this.extension) return this.extension.isRead ? { kind: 'extension' } : skipped;
    if (this.unknownMembers === 'keep') return this.#kept(key, 'property');
    return contract.construct && !contract.unknownMembers ? this.#kept(key, 'offered') : skipped;
  }

  /** Throws unless models can be made of this type. */
  assertConstructible(): void {
    const { contract, facts, type } = this;
    if (!type || contract.construct) return;
    const { typeName } = contract;
    const hasWritable = [...facts.access.values()].includes('writable');
    if (this.#looksLikeValue && !(facts.sample && hasWritable)) {
      throw new PolicyError(
        `${typeName} cannot be read member by member. Register a converter(${typeName}, …), or use p.constructUsing(...).`,
        { cause: facts.failure },
      );
    }
    if (!facts.sample || Object.isFrozen(facts.sample)) {
      const problem = facts.sample ? 'gives a frozen object' : 'throws';
      throw new PolicyError(
        `${typeName} cannot be read: new ${typeName}() ${problem}. Say how to build it with p.constructUsing(...).`,
        { cause: facts.failure },
      );
    }
    const needsNone = this.extension || this.unknownMembers === 'keep' || contract.tags.length > 0;
    const hasKnown = contract.named.length > 0 || hasWritable;
    if (!hasKnown && !needsNone) {
      throw new PolicyError(
        `${typeName} has no known properties. The usual cause is useDefineForClassFields: false, which drops fields without an initial value. Name them with p.properties(...), or use p.constructUsing(...) or a converter.`,
      );
    }
  }

  memberAt(key: string): Member | undefined {
    const { caseInsensitive } = this.contract.settings;
    return (
      this.#byName.get(key) ??
      (caseInsensitive ? this.#byLowerCase.get(key.toLowerCase()) : undefined)
    );
  }

  #property(member: Member): Destination {
    if (this.isOffered(member)) return { kind: 'offered', member };
    return this.takesInput(member) ? { kind: 'property', member } : skipped;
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
      (this.#isReserved(name) || name in (this.facts.sample ?? this.type.prototype));
    const isIgnored = !member.isRead || !camelCase.isRead || !contract.member(key).isRead;
    // A record's unknown fields are not its data.
    return isTaken || isIgnored || this.facts.isRecord ? skipped : { kind, member };
  }

  #isReserved(name: string): boolean {
    if (!this.type) return false;
    const access = this.facts.access.get(name);
    return name === '__proto__' || (access ? access === 'reserved' : name in Object.prototype);
  }

  /** A computed member is no property to set, but `constructUsing` may build the model from it. */
  isOffered({ compute, isRead }: Member): boolean {
    return compute !== undefined && isRead && this.contract.construct !== undefined;
  }

  takesInput(member: Member): boolean {
    const isSettable =
      this.contract.construct ||
      member.access.set ||
      this.facts.access.get(member.name) !== 'readOnly';
    return member.isRead && !member.compute && Boolean(isSettable);
  }
}

export const propertiesOf = memoized((contract: Contract) => {
  const { prototype } = contract.identity;
  const facts = isRootPrototype(prototype)
    ? factsOf(prototype, sampleOf(contract.identity.type))
    : factsOfClass(classOf(prototype));
  return new Properties(contract, facts);
});
