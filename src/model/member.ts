import { PolicyError } from '../errors.js';
import {
  isHiding,
  type Access,
  type Adjustment,
  type Bindable,
  type Redaction,
  type Relation,
} from '../policy/rules.js';
import type { Entry } from '../resolve/layers/layer.js';
import {
  isDeclaration,
  isFormerType,
  typeNamedBy,
  type AppliedRule,
} from '../resolve/precedence.js';
import type { MemoHolder } from '../support/memo.js';
import { applyNaming, type Naming } from '../support/naming.js';
import { memberOf, none } from '../support/objects.js';
import { formsWithin, rivalsIn } from '../types/declaration.js';
import { infoOf, mayTakeNull, type TypeInfo } from '../types/runtime-type.js';
import type { JsonType, StandardSchema } from '../types/type.js';
import { conditionOf, type Condition } from './condition.js';
import type { Settings } from './options.js';

const plainAccess: Access = {};
const noAdjustment: Adjustment = {};

/** What holds for one property, after all of its rules are folded. */
export class Member implements MemoHolder {
  /** For a nested or flattened member, a name of its own that stands for `wirePath`. */
  readonly wireName: string;
  /** The keys that lead to its value in JSON: several if it is nested, and none if it is flattened. */
  readonly wirePath: readonly string[];
  /** Whether a rule, and not a convention, chose the wire name. */
  hasChosenName = false;
  aliases: readonly string[] = none;
  order = 0;
  isWritten = true;
  isRead = true;
  isIncluded = false;
  isOnRequest = false;
  /** Whether an adapter did not understand it, and no rule has given it a type since. */
  isUnknown = false;
  parsers: readonly StandardSchema[] = none;
  hiddenWhen: readonly Condition[] = none;
  inputIgnoredWhen: readonly Condition[] = none;
  redactions: readonly { when: Condition | undefined; mask: Redaction['mask'] }[] = none;
  omitsNull = false;
  omitsDefault = false;
  omitsEmpty = false;
  omittedValues: readonly unknown[] = none;
  nullAs: { value: unknown } | undefined = undefined;
  serialize: Bindable | undefined = undefined;
  deserialize: Bindable | undefined = undefined;
  writesVia: JsonType | undefined = undefined;
  readsVia: JsonType | undefined = undefined;
  compute: Bindable | undefined = undefined;
  relation: Relation | undefined = undefined;
  access: Access = plainAccess;
  adjust: Adjustment = noAdjustment;
  /** What `pick` leaves of the value. */
  picked: readonly string[] | undefined = undefined;
  type: JsonType | undefined = undefined;
  /** Types that a later `as` displaced. What they hide stays hidden. */
  formerTypes: readonly JsonType[] = none;
  isRequired = false;
  isNullable = true;
  /** Whether `fields` lists it, so that null is refused within its value too. */
  isExact = false;
  memos: MemoHolder['memos'] = undefined;

  constructor(
    readonly name: string,
    readonly rules: readonly AppliedRule[],
    readonly typeName: string,
    settings: Settings,
  ) {
    let naming: Naming | undefined = settings.naming;
    let path: readonly string[] | undefined;
    let followsOptions = true;
    let isLocked = false;
    for (const applied of rules) {
      const { rule, entry, overriddenBy } = applied;
      const named = typeNamedBy(rule);
      if (rule.kind === 'include' && isLocked) {
        throw new PolicyError(
          `${typeName}.${name} is locked, so include() cannot reveal it. Remove the include() or the lock().`,
        );
      }
      if (isFormerType(applied)) this.#addFormer(rivalsIn(named!));
      else if (overriddenBy) {
        if (named) this.#addFormer(isDeclaration(rule) ? [named] : rivalsIn(named));
      } else if (rule.kind === 'lock') isLocked = true;
      else if (rule.kind === 'naming') naming = rule.value;
      else if (rule.kind === 'rename') path = [rule.value];
      else if (rule.kind === 'nest') path = rule.value;
      else if (rule.kind === 'flatten') path = none;
      else if (rule.kind === 'keepEmpty') followsOptions = false;
      else this.#apply(rule, entry);
    }
    this.#demandAsListed();
    this.isUnknown &&= !this.type && !this.compute;
    // Under `sealed` it stays readable, so that input for it is refused for its lack of a type.
    if (this.isUnknown && !this.deserialize && settings.sealed !== true) this.isRead = false;
    this.hasChosenName = path !== undefined || this.compute !== undefined;
    this.wirePath = path ?? [applyNaming(naming, name)];
    if (this.isOnRequest && this.wirePath.length === 0)
      throw new PolicyError(
        `${this.subject} is flattened, so no select can name it. Give onRequest() to its members.`,
      );
    this.wireName = this.wirePath.length > 0 ? this.wirePath.join('.') : `...${name}`;
    if (followsOptions) {
      this.omitsDefault ||= settings.ignoreDefault;
      this.omitsEmpty ||= settings.ignoreEmpty;
      const optionOmitsNull = settings.ignoreNull || settings.ignoreDefault || settings.ignoreEmpty;
      this.omitsNull ||= optionOmitsNull && !this.nullAs;
    }
  }

  /** Names it in messages, as `User.email`. */
  get subject(): string {
    return `${this.typeName}.${this.name}`;
  }

  /** Whether it is declared that an object may lack it. A relation that can hold a bare key is a column, and may not. */
  get mayBeAbsent(): boolean {
    const holdsKeys = formsWithin(this.type).some(
      ({ form }) => form !== 'model' && form !== 'undeclared',
    );
    return (this.relation !== undefined && !holdsKeys) || infoOf(this.type).isOptional === true;
  }

  /** Whether `sealed` has nothing to write it by: no type, no converter, and no mask for all values. */
  get isWrittenBlindly(): boolean {
    return (
      this.isUnknown &&
      this.isWritten &&
      !this.serialize &&
      this.redactions.every(({ when }) => when)
    );
  }

  /** Whether some input, for some caller, is not read. */
  get isRestricted(): boolean {
    return !this.isRead || this.inputIgnoredWhen.length > 0;
  }

  /** Whether some value, for some caller, is not shown. */
  get isSecret(): boolean {
    return !this.isWritten || this.hiddenWhen.length > 0 || this.redactions.length > 0;
  }

  /** Those in force that were given for this very name, unlike `only` or `allProperties`. */
  get ownHidingRules(): readonly AppliedRule[] {
    return this.rules.filter(
      ({ rule, overriddenBy }) =>
        !overriddenBy && isHiding(rule) && typeof rule.selection === 'object',
    );
  }

  /** Whether a factory declared it, from what a library knows about its own classes. */
  get isFromFactory(): boolean {
    return this.rules.some(({ entry, rule }) => entry.fromFactory && isDeclaration(rule));
  }

  valueOn(model: object): unknown {
    const { get } = this.access;
    return get ? get(model) : memberOf(model, this.name);
  }

  #addFormer(types: readonly JsonType[]): void {
    this.formerTypes = [...this.formerTypes, ...types];
  }

  /** Every list must allow null or absence. A later `as()` may allow them too. */
  #demandAsListed(): void {
    const declarations = this.rules.filter(
      ({ rule, entry }) => isDeclaration(rule) && !entry.hidingOnly,
    );
    const listed = declarations
      .filter(({ rule }) => rule.kind === 'field')
      .map(({ rule }) => infoOf(rule.value as JsonType));
    if (listed.length === 0) return;
    const later = declarations.at(-1)!.rule.kind === 'as' ? infoOf(this.type) : undefined;
    const isAllowed = (test: (info: TypeInfo) => unknown): boolean =>
      listed.every(test) || Boolean(later && test(later));
    this.isExact = true;
    this.isRequired ||= !isAllowed(({ isOptional }) => isOptional);
    this.isNullable &&= isAllowed(mayTakeNull);
  }

  #apply(rule: AppliedRule['rule'], entry: Entry): void {
    switch (rule.kind) {
      case 'ignore':
        this.isWritten &&= rule.value === 'deserialize';
        this.isRead &&= rule.value === 'serialize';
        break;
      case 'only':
      case 'fields':
        this.isWritten = this.isRead = false;
        break;
      case 'ignoreIf':
        this.hiddenWhen = [...this.hiddenWhen, conditionOf(rule.value, entry, this.subject)];
        break;
      case 'ignoreInputIf':
        this.inputIgnoredWhen = [
          ...this.inputIgnoredWhen,
          conditionOf(rule.value, entry, this.subject),
        ];
        break;
      case 'redact': {
        const { when, mask } = rule.value;
        this.redactions = [
          ...this.redactions,
          { when: when && conditionOf(when, entry, this.subject), mask },
        ];
        break;
      }
      case 'include':
        this.isIncluded = true;
        break;
      case 'ignoreNull':
        this.omitsNull = true;
        break;
      case 'ignoreDefault':
        if (rule.value === undefined) this.omitsDefault = this.omitsNull = true;
        else this.omittedValues = [...this.omittedValues, rule.value];
        break;
      case 'ignoreEmpty':
        this.omitsEmpty = this.omitsNull = true;
        break;
      case 'nullAs':
        this.nullAs = { value: rule.value };
        break;
      case 'convertUsing': {
        const { serialize, deserialize, via } = rule.value;
        if (serialize) [this.serialize, this.writesVia] = [serialize, via];
        if (deserialize) [this.deserialize, this.readsVia] = [deserialize, via];
        // In the direction that has no function, the value may well be of the wire's type.
        if (via && !(serialize && deserialize)) this.#addFormer(rivalsIn(via));
        break;
      }
      case 'computed':
        this.compute = rule.value;
        break;
      case 'asRelation':
        this.relation = rule.value;
        break;
      case 'accessUsing':
        this.access = { ...this.access, ...rule.value };
        break;
      case 'adjustUsing':
        this.adjust = {
          serialize: rule.value.serialize ?? this.adjust.serialize,
          deserialize: rule.value.deserialize ?? this.adjust.deserialize,
        };
        break;
      case 'pick':
        this.picked = this.picked?.filter((name) => rule.value.includes(name)) ?? rule.value;
        break;
      case 'onRequest':
        this.isOnRequest = true;
        break;
      case 'asUnknown':
        this.isUnknown = true;
        // `fields` lists such a property as `Object`, which says nothing about it.
        if (infoOf(this.type).form === 'undeclared') this.type = undefined;
        break;
      case 'parseWith':
        this.parsers = [...this.parsers, rule.value];
        break;
      case 'alias':
        this.aliases = [...this.aliases, ...rule.value];
        break;
      case 'order':
        this.order = rule.value;
        break;
      case 'as':
      case 'field':
        this.type = rule.value;
        break;
      case 'required':
        this.isRequired = true;
        break;
      case 'notNull':
        this.isNullable = false;
        break;
    }
  }
}

/** The names under which a member is read. */
export function namesOf(member: Member): string[] {
  return [member.wireName, ...member.aliases];
}
