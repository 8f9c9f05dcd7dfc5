import { PolicyError } from '../../errors.js';
import { looksLikeValue, trialOf } from '../../model/classes.js';
import type { Contract } from '../../model/contract.js';
import { roleOnInput, type Settability } from '../../model/input.js';
import { namesOf, type Member } from '../../model/member.js';
import { membersByInputName } from '../../model/name-conflicts.js';
import type { Scope } from '../../model/scope.js';
import type { WarningSource } from '../../model/warnings.js';
import type { UnknownMembers } from '../../policy/builder-types.js';
import { Fault, kindOf, mismatch } from '../../support/fault.js';
import { spellingKey } from '../../support/naming.js';
import {
  addToList,
  findProperty,
  isPlainObject,
  isRootPrototype,
  type Members,
} from '../../support/objects.js';
import { classOf, infoOf, type Constructor, type TypeInfo } from '../../types/runtime-type.js';
import type { JsonType } from '../../types/type.js';
import type { Occupants } from '../occupants.js';
import { rejectsRestricted, unsettable } from '../restricted.js';
import { levelAt } from '../subtypes.js';

/**
 * What becomes of one member of the input. A `misspelt` key is a known property's name that is not
 * its wire name. An `offered` one is unknown, but a `constructUsing` function may ask for it.
 */
export type Destination =
  | { readonly kind: 'property' | 'misspelt' | 'offered'; readonly member: Member }
  | { readonly kind: 'extension' | 'skipped' | 'rejected'; readonly member?: never };

const inputSpelling = (name: string): string => spellingKey(name).replaceAll('$', '');

export const skipped: Destination = { kind: 'skipped' };
const rejected: Destination = { kind: 'rejected' };

/** What a mode has found out about one contract's properties. */
export interface Survey {
  readonly members: readonly Member[];
  readonly access: ReadonlyMap<string, Settability>;
  readonly unknownMembers: UnknownMembers;
  /** If given, the only names that input may set. */
  readonly listed?: readonly string[] | undefined;
  readonly isPartial?: boolean;
}

/**
 * How the objects of one contract are read: which properties they have, and which keys lead there.
 * Each mode has a subclass, which decides what the rules leave open.
 */
export abstract class Properties {
  /** Absent where the result is a plain object. */
  readonly type: Constructor | undefined;
  readonly known = new Map<string, Member>();
  readonly extension: Member | undefined;
  readonly unknownMembers: UnknownMembers;
  readonly access: Survey['access'];
  /** Whether there is nothing to do but to make the model and set its properties. */
  readonly isOrdinary: boolean;
  /** Whether any member is nested or flattened. */
  readonly hasLayout: boolean;
  /** Whether the result is a plain object with just what was sent. */
  readonly isPartial: boolean;
  /** Whether what input may not set is refused, as an unknown member is. */
  readonly rejectsRestricted: boolean;

  /** The members whose schemas may have a default for a new model. */
  readonly defaulted: readonly Member[];

  readonly #listed: Survey['listed'];
  readonly #byName: Map<string, Member>;
  readonly #byLowerCase = new Map<string, Member>();
  readonly #bySpelling = new Map<string, Member[]>();

  constructor(
    readonly contract: Contract,
    { members: surveyed, access, unknownMembers, listed, isPartial = false }: Survey,
  ) {
    const { prototype } = contract.identity;
    this.isPartial = isPartial;
    this.type = isPartial || isRootPrototype(prototype) ? undefined : classOf(prototype);
    this.access = access;
    this.#listed = listed;
    this.rejectsRestricted = rejectsRestricted(contract);
    this.unknownMembers =
      this.rejectsRestricted && !contract.identity.isPlainData ? 'reject' : unknownMembers;
    for (const member of surveyed) {
      const isProperty = member.compute ?? !this.isReserved(member.name);
      if (isProperty && member.name !== contract.extensionData) this.known.set(member.name, member);
    }
    const { extensionData } = contract;
    this.extension =
      extensionData === undefined || !this.#isListed(extensionData)
        ? undefined
        : contract.member(extensionData);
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
      for (const spelling of new Set([member.name, ...namesOf(member)].map(inputSpelling)))
        addToList(this.#bySpelling, spelling, member);
    }
    this.hasLayout = members.some(({ wirePath }) => wirePath.length !== 1);
    for (const [name, member] of this.#byName) {
      const lowerCase = name.toLowerCase();
      if (!this.#byLowerCase.has(lowerCase)) this.#byLowerCase.set(lowerCase, member);
    }
    this.defaulted = isPartial
      ? []
      : members.filter(({ parsers, isRequired }) => parsers.length > 0 && !isRequired);
    this.isOrdinary =
      this.defaulted.length === 0 &&
      !contract.construct &&
      !this.extension &&
      contract.schemas.length + contract.onDeserializing.length + contract.onDeserialized.length ===
        0;
  }

  get requiredMembers(): Member[] {
    if (this.isPartial) return [];
    return [...this.known.values()].filter(
      (one) => one.isRequired && (this.takesInput(one) || this.isOffered(one)),
    );
  }

  /** Those of another contract, in the same mode. */
  abstract of(contract: Contract): Properties;

  abstract typeOf(member: Member, scope: Scope): JsonType | undefined;

  /** Makes the error for input to a member that has no type. Nothing where such a member takes anything. */
  abstract refusalOfUntyped(member: Member): (() => Error) | undefined;

  /** What becomes of a key that names no property, where it is neither rejected nor extension data. */
  protected abstract unknownDestination(key: string): Destination;

  /** The objects that a new model holds in a member, whose restrictions input for it must heed too. */
  abstract occupantsOf(member: Member, place: TypeInfo, scope: Scope): Occupants | undefined;

  /** Hears of each new sequence of keys in the input. */
  noteKeys(_keys: readonly string[], _state: WarningSource): void {}

  /** Whether reading would give back just what it was given. */
  get changesNothing(): boolean {
    return false;
  }

  /** An instance that has no input yet. */
  protected get sample(): Members | undefined {
    return this.type && trialOf(this.type).sample;
  }

  /** Whether a member needs a type of its own: a tag and what a converter reads do not. */
  needsType({ name, wireName, deserialize }: Member): boolean {
    return this.known.has(name) && !deserialize && !levelAt(this.contract, wireName);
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
    return this.contract.construct ? undefined : (this.sample ?? {});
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
    if (this.rejectsRestricted) return unsettable();
    return new Fault(
      'unknown_member',
      `${this.contract.typeName} has no such property, and unknownMembers is 'reject'`,
    );
  }

  notAnObject(json: unknown): Fault {
    if (!looksLikeValue(this.type, this.contract)) return mismatch('an object', json);
    const { typeName } = this.contract;
    return new Fault(
      'type_mismatch',
      `Found ${kindOf(json)}, which only a converter can read as ${typeName}. Register a converter(${typeName}, …)`,
    );
  }

  destinationOf(key: string): Destination {
    const { contract } = this;
    const known = this.memberAt(key);
    const tagName = levelAt(contract, key)?.discriminator;
    if (known) {
      if (tagName !== undefined) return this.#tag(known);
      const destination = this.#property(known);
      return destination === skipped && this.rejectsRestricted ? rejected : destination;
    }
    if (tagName !== undefined) {
      const member = this.known.get(tagName) ?? (this.type ? undefined : contract.member(tagName));
      return member && !member.hasChosenName ? this.#tag(member) : skipped;
    }
    if (!this.extension && this.unknownMembers === 'reject') return rejected;
    if (this.knownLike(key).some(({ input }) => input.isRestricted)) return skipped;
    if (this.extension) return this.extension.input.isOpen ? { kind: 'extension' } : skipped;
    const destination = this.unknownDestination(key);
    return destination === skipped && this.rejectsRestricted ? rejected : destination;
  }

  /** Throws if the mode needs a list of the members, and there is none. */
  assertListed(): void {}

  /** Throws unless models can be made of this type. */
  assertReadable(): void {
    this.assertListed();
    const { contract, type } = this;
    if (!type || contract.construct) return;
    const { typeName } = contract;
    const { sample, failure: cause } = trialOf(type);
    if (looksLikeValue(type, contract) && !(sample && this.hasWritable)) {
      throw new PolicyError(
        `${typeName} cannot be read member by member. Register a converter(${typeName}, …), or use p.constructUsing(...).`,
        { cause },
      );
    }
    if (sample && !Object.isFrozen(sample)) return;
    const problem = sample ? 'gives a frozen object' : 'throws';
    throw new PolicyError(
      `${typeName} cannot be read: new ${typeName}() ${problem}. Say how to build it with p.constructUsing(...).`,
      { cause },
    );
  }

  protected get hasWritable(): boolean {
    return [...this.access.values()].includes('writable');
  }

  memberAt(key: string): Member | undefined {
    const { caseInsensitive } = this.contract.settings;
    return (
      this.#byName.get(key) ??
      (caseInsensitive ? this.#byLowerCase.get(key.toLowerCase()) : undefined)
    );
  }

  /** A plain object has nothing but its tag to say which subtype it is, so it keeps the tag even if no list names it. */
  #tag(member: Member): Destination {
    const isKept = !this.type && !this.isPartial && !member.compute && !member.input.isClosedByName;
    return isKept ? { kind: 'property', member } : this.#property(member);
  }

  #property(member: Member): Destination {
    if (this.isOffered(member)) return { kind: 'offered', member };
    return this.takesInput(member) ? { kind: 'property', member } : skipped;
  }

  #isListed(name: string): boolean {
    return this.#listed?.includes(name) ?? true;
  }

  /** Whether a name is a method's, or one that every object inherits. */
  protected isReserved(name: string): boolean {
    if (!this.type) return false;
    const access = this.access.get(name);
    return name === '__proto__' || (access ? access === 'reserved' : name in Object.prototype);
  }

  /** Whether a computed member's input goes to `constructUsing`. */
  isOffered(member: Member): boolean {
    return this.#roleOf(member) === 'offered';
  }

  takesInput(member: Member): boolean {
    return this.#roleOf(member) === 'property';
  }

  #roleOf(member: Member): ReturnType<typeof roleOnInput> {
    if (!this.#isListed(member.name)) return 'none';
    return roleOnInput(member, this.access.get(member.name), this.contract.construct !== undefined);
  }
}
