import type { Access, Adjustment, Bindable, Redaction } from '../policy/callbacks.js';
import type { MemoHolder } from '../support/memo.js';
import { memberOf, none } from '../support/objects.js';
import { infoOf } from '../types/runtime-type.js';
import type { JsonType, StandardSchema } from '../types/type.js';
import type { Condition } from './condition.js';
import { openInput, type Input } from './input.js';
import { plainStorage, type Storage } from './storage.js';

const plainAccess: Access = {};
const noAdjustment: Adjustment = {};

/** One `redact` or `redactIf`. */
export interface Mask {
  readonly when: Condition | undefined;
  readonly mask: Redaction['mask'];
}

/**
 * Everything that the rules say about one property, with precedence already applied. The values
 * here are those of a property that has no rule. resolve/member.ts fills in the rest, and freezes it.
 */
export class Member implements MemoHolder {
  /** The key in JSON. A nested or flattened member gets a unique name that stands for `wirePath`. */
  readonly wireName: string = '';
  /** The keys that lead to the value in JSON: several if it is nested, and none if it is flattened. */
  readonly wirePath: readonly string[] = none;
  /** Whether a rule, and not a naming convention, chose the wire name. */
  readonly hasChosenName: boolean = false;
  readonly aliases: readonly string[] = none;
  readonly order: number = 0;

  readonly type: JsonType | undefined = undefined;
  /** Types that a later `as` replaced. What they hide stays hidden. */
  readonly formerTypes: readonly JsonType[] = none;
  /** The types from earlier `fields` rules. A later `fields` can only narrow, so input must fit these too. */
  readonly earlierFieldTypes: readonly JsonType[] = none;
  /** Whether an adapter did not understand the type, and no rule has declared one since. */
  readonly isUnknown: boolean = false;
  readonly isRequired: boolean = false;
  readonly isNullable: boolean = true;
  /** Whether `fields` lists the property, so that null is refused inside its value too. */
  readonly isExact: boolean = false;

  /** False if the property is never serialized. */
  readonly isWritten: boolean = true;
  /** Whether `include()` names the property for output. */
  readonly isIncluded: boolean = false;
  readonly isIncludedForInput: boolean = false;
  readonly isLocked: boolean = false;
  readonly isOnRequest: boolean = false;
  /** Whether a hiding rule names this very property, unlike `only` or `allProperties`. */
  readonly isHiddenByName: boolean = false;
  readonly hiddenWhen: readonly Condition[] = none;
  readonly redactions: readonly Mask[] = none;
  /** The properties of the value that `pick` keeps. */
  readonly picked: readonly string[] | undefined = undefined;
  readonly omitsNull: boolean = false;
  readonly omitsDefault: boolean = false;
  readonly omitsEmpty: boolean = false;
  readonly omittedValues: readonly unknown[] = none;
  readonly nullAs: { readonly value: unknown } | undefined = undefined;

  readonly input: Input = openInput;
  readonly storage: Storage = plainStorage;

  readonly compute: Bindable | undefined = undefined;
  readonly serialize: Bindable | undefined = undefined;
  readonly deserialize: Bindable | undefined = undefined;
  readonly writesVia: JsonType | undefined = undefined;
  readonly readsVia: JsonType | undefined = undefined;
  readonly adjust: Adjustment = noAdjustment;
  readonly parsers: readonly StandardSchema[] = none;
  readonly access: Access = plainAccess;

  readonly memos: unknown[] = [];

  constructor(
    readonly name: string,
    readonly typeName: string,
  ) {}

  /** The name in messages, such as `User.email`. */
  get subject(): string {
    return `${this.typeName}.${this.name}`;
  }

  /** Whether an object may lack the property: it is optional, or a relation that a query need not load. */
  get mayBeAbsent(): boolean {
    return this.storage.kind === 'relation' || infoOf(this.type).isOptional === true;
  }

  /** Whether every caller gets a mask, and nobody the value. */
  get isAlwaysMasked(): boolean {
    return this.redactions.some(({ when }) => !when);
  }

  /** Whether `sealed` would have to serialize a value of an unknown type, which it refuses. */
  get isWrittenBlindly(): boolean {
    return this.isUnknown && this.isWritten && !this.serialize && !this.isAlwaysMasked;
  }

  /** Whether the value is kept from at least some callers. */
  get isSecret(): boolean {
    return !this.isWritten || this.hiddenWhen.length > 0 || this.redactions.length > 0;
  }

  valueOn(model: object): unknown {
    const { get } = this.access;
    return get ? get(model) : memberOf(model, this.name);
  }
}

/** The keys under which input may send a member. */
export function namesOf(member: Member): string[] {
  return [member.wireName, ...member.aliases];
}
