import type { Direction } from '../policy/builder-types.js';
import type { MemoHolder } from '../support/memo.js';
import { none } from '../support/objects.js';
import { nameOf } from '../types/runtime-type.js';
import type { JsonType, PolicyTarget } from '../types/type.js';
import type { Identity } from './identity.js';
import type { Member } from './member.js';
import type { Settings } from './options.js';
import type { Subtypes, Tag } from './subtypes.js';
import { TypeRules } from './type-rules.js';

/**
 * Everything that the rules say about the objects of one type. Serializing, deserializing and
 * inspection ask a contract, and never look at a policy. resolve/contract.ts builds and freezes it.
 */
export abstract class Contract extends TypeRules implements MemoHolder {
  /** This type's own tags, one for each level of `subtypes` that lists it. */
  readonly tags: readonly Tag[] = none;
  readonly memos: unknown[] = [];
  #members: readonly Member[] | undefined;

  constructor(
    readonly identity: Identity,
    readonly settings: Settings,
  ) {
    super();
  }

  get typeName(): string {
    return nameOf(this.identity.type);
  }

  /** The members that rules name. */
  get members(): readonly Member[] {
    return (this.#members ??= this.named.map((name) => this.member(name)));
  }

  tagAt({ discriminator }: Subtypes): Tag | undefined {
    return this.tags.find(({ level }) => level.discriminator === discriminator);
  }

  /** Any name has a member, since modifiers and lists also decide about names that no rule mentions. */
  abstract member(name: string): Member;

  /** A member that also has the hiding rules of the properties `others`, and those of `formerTypes` inside its value. */
  abstract memberHiddenAs(
    name: string,
    others: readonly string[],
    formerTypes: readonly JsonType[],
  ): Member;

  /**
   * What `sealed` lets pass, or undefined if the type has no list.
   *
   * @param declared The type that is declared where the object stands. By default its own class or guards decide.
   */
  abstract listing(direction: Direction, declared?: PolicyTarget): Listing | undefined;

  /**
   * The message for a type that has no listing, with the line that gives it one.
   *
   * @param fields The entries to propose for the list, as source text.
   */
  abstract describeMissingList(declared?: PolicyTarget, fields?: string): string;

  /** This contract without the rules that need a whole model, such as `constructUsing`. For `partialOf`. */
  abstract withoutWholeModelRules(): Contract;

  /** Whether `fields` or a factory says that the type has this property. */
  abstract declares(name: string): boolean;

  /**
   * Whether the rules name every property that the objects can have. That holds for `objectOf`, for
   * an adapter's columns, and for an instance of a class whose `fields` has no `rest`. A `typeToken`,
   * or a plain row that is declared as a class, may have columns that cannot be seen at run time.
   */
  abstract get namesAllProperties(): boolean;

  /** The names in all property rules, those of former types too. */
  abstract get namesInRules(): readonly string[];

  /** Whether a policy is for the object's own class or, for a plain object, for a type that it was given. */
  abstract get hasOwnPolicy(): boolean;
}

/** The properties that `sealed` lets pass for the objects of one contract, under one declared type. */
export interface Listing extends MemoHolder {
  /** The contract by which to resolve them. An `include()` of a type that is not declared does not count in it. */
  readonly contract: Contract;
  /** In the list's order, the hidden properties too. */
  readonly names: readonly string[];
}
