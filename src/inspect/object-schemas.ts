import type { Call } from '../model/call.js';
import type { Contract } from '../model/contract.js';
import { flattenedContracts, flattenedIntoItself, isFlattened } from '../model/flattening.js';
import type { Member } from '../model/member.js';
import { unnarrowed, type Narrowing } from '../model/narrowing.js';
import type { Direction } from '../policy/builder-types.js';
import { bound, type Callback } from '../policy/callbacks.js';
import { propertiesOf } from '../read/compose.js';
import { defaultOf } from '../read/members/parsing.js';
import { partialProperties } from '../read/members/partial.js';
import { exactly, loosely, type Manner } from '../read/reader.js';
import { absenceUnder } from '../read/standard-schema.js';
import { none } from '../support/objects.js';
import { wireSchemas } from '../types/converters.js';
import { infoOf, isObjectOf } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import { outlineOf } from './compose.js';
import { narrowerTypesOf } from './narrower.js';
import { ObjectForm } from './object-form.js';
import { isConditional, type Outline } from './outline.js';
import { anyOf, notNull, orNull, type Schema } from './value-schemas.js';

/** Answers for the declared types of properties. */
export interface TypeSchemas {
  /** The option `typed`. */
  readonly isTyped: boolean;
  schemaOf(type: JsonType | undefined, manner?: Manner, narrowing?: Narrowing): Schema;
  converterOf(type: JsonType | undefined): {
    convert?: Callback | undefined;
    via?: JsonType | undefined;
  };
}

/** Describes the members of models. */
export class ObjectSchemas {
  readonly #open = new Set<Contract>();

  constructor(
    readonly call: Call,
    readonly direction: Direction,
    readonly types: TypeSchemas,
  ) {}

  schemaOf(contract: Contract, narrowing: Narrowing, isPartial: boolean): Schema {
    const form = this.#formOf(contract, narrowing, isPartial);
    if (!form) return {};
    if (isPartial) form.demandNothing();
    if (contract.settings.cycles === 'preserve') form.add(['$id'], { type: 'string' }, false);
    const input = propertiesOf(contract);
    const isClosed =
      this.direction === 'deserialize' && input.unknownMembers === 'reject' && !input.extension;
    const title = isObjectOf(contract.identity.type) ? undefined : contract.typeName;
    const schema = { ...(title && { title }), ...form.toSchema(isClosed) };
    return this.types.isTyped && this.#isOpen(contract, form)
      ? { ...schema, additionalProperties: {} }
      : schema;
  }

  /** Whether an object has members that no property describes. Without `sealed`, any type may have those whose members are all unknown. */
  #isOpen(contract: Contract, form: ObjectForm): boolean {
    const { extensionData, settings, hasAllowList } = contract;
    const extension = extensionData === undefined ? undefined : contract.member(extensionData);
    const isExtended =
      this.direction === 'serialize' ? extension?.isWritten : extension?.input.isOpen;
    return (
      Boolean(isExtended) ||
      form.isPartial ||
      (form.isEmpty && settings.sealed !== true && !hasAllowList)
    );
  }

  #formOf(contract: Contract, narrowing: Narrowing, isPartial = false): ObjectForm | undefined {
    this.#open.add(contract);
    const form =
      this.direction === 'serialize'
        ? this.#written(contract, narrowing)
        : this.#read(contract, isPartial);
    this.#open.delete(contract);
    for (const { level, value } of form ? contract.tags.toReversed() : []) {
      const tags = [...level.byTag.keys()].filter(
        (tag) => level.byTag.get(tag) === level.byTag.get(value),
      );
      const schema =
        level.fallback?.type === contract.identity.type
          ? {}
          : tags.length > 1
            ? { enum: tags }
            : { const: value };
      form!.addTag(level.discriminator, schema, this.direction === 'serialize');
    }
    return form;
  }

  /** Nothing where a `toJSON` may return something else than an object. */
  #written(contract: Contract, narrowing: Narrowing): ObjectForm | undefined {
    const outline = outlineOf(contract);
    if (outline.isOpaque) return undefined;
    const { cycles, truncateDepth } = contract.settings;
    const form = new ObjectForm();
    const narrower = this.types.isTyped ? this.#narrowerContracts(contract) : none;
    for (const member of outline.written) {
      // With no selection at all, the schema says what a client may ask for.
      const mayBeAsked = member.isOnRequest && !this.call.narrowing;
      const label = mayBeAsked ? { ...member, isOnRequest: false } : member;
      const within = narrowing.ofMember(label)?.picking(member.picked);
      if (!within || member.name === contract.extensionData) continue;
      const type = outline.typeOf(member, this.call.scope);
      const { convert, via } = member.serialize
        ? { convert: bound(member.serialize, this.call), via: member.writesVia }
        : this.types.converterOf(type);
      const hasValue =
        this.#isDemanded(member, contract) ||
        member.nullAs ||
        outline.alwaysHas(member) ||
        (this.types.isTyped && member.storage.isInEveryRow);
      const mayBeCut =
        (cycles === 'omit' || truncateDepth < Infinity) && infoOf(type).form !== 'scalar';
      const mayBeDeadEnd =
        within.goesOn &&
        (member.isSecret ||
          convert ||
          !['model', 'array', 'set', 'map', 'record'].includes(infoOf(type).form));
      const mayVanish =
        mayBeDeadEnd ||
        mayBeCut ||
        mayBeAsked ||
        narrower.some((other) => mayTakeAway(other, member, outline)) ||
        (outline.mayOmit && !member.compute) ||
        (convert && !via && !wireSchemas.has(convert)) ||
        isConditional(member, contract, outline);
      const isRequired = Boolean(hasValue && !mayVanish);
      if (isFlattened(member))
        this.#flatten(
          member,
          contract,
          form,
          isRequired && !member.isNullable && !member.isSecret,
          within,
        );
      else {
        const value = member.serialize
          ? this.#converted(convert!, via, within)
          : this.types.schemaOf(type, this.#mannerOf(member), within);
        const mayBeCycle = cycles === 'null' && infoOf(type).form !== 'scalar';
        form.add(member.wirePath, writtenValue(member, value, mayBeCycle), isRequired);
      }
    }
    return form;
  }

  #read(contract: Contract, isPartial: boolean): ObjectForm {
    const whole = propertiesOf(contract);
    const input = isPartial ? partialProperties(whole, this.call, this.call.scope) : whole;
    const form = new ObjectForm();
    for (const member of input.known.values()) {
      if (!input.takesInput(member) && !(input.isOffered(member) && member.type)) continue;
      const isRequired = this.#isDemanded(member, contract) && !member.input.isRestricted;
      if (isFlattened(member)) {
        this.#flatten(member, contract, form, isRequired && !(member.isExact && member.isNullable));
        continue;
      }
      const value = member.deserialize
        ? this.#converted(bound(member.deserialize, this.call), member.readsVia)
        : this.types.schemaOf(input.typeOf(member, this.call.scope), this.#mannerOf(member));
      const schema = !member.isNullable
        ? notNull(value)
        : leavesNullToSchema(member)
          ? value
          : orNull(value);
      const { wirePath, aliases } = member;
      form.add(wirePath, schema, isRequired && aliases.length === 0);
      for (const alias of aliases) form.add([alias], schema, false);
      if (isRequired && aliases.length > 0) {
        form.conditions.push({
          anyOf: [wirePath[0]!, ...aliases].map((name) => ({ required: [name] })),
        });
      }
    }
    return form;
  }

  /** Of a model with subtypes, only what they all have in common can be said here. */
  #flatten(
    member: Member,
    contract: Contract,
    form: ObjectForm,
    isRequired: boolean,
    narrowing = unnarrowed,
  ): void {
    const [inner, ...subtypes] = flattenedContracts(member, this.direction, this.call.scope);
    if (inner && this.#open.has(inner)) throw flattenedIntoItself(contract, member);
    const innerForm = inner && this.#formOf(inner, narrowing);
    if (innerForm)
      form.merge(
        innerForm,
        isRequired ? 'always' : this.direction === 'deserialize' ? 'if any' : 'never',
      );
    form.isPartial ||= !innerForm || subtypes.length > 0;
  }

  #narrowerContracts(contract: Contract): Contract[] {
    const { scope } = this.call;
    return narrowerTypesOf(contract, scope).map((type) =>
      scope.contractOf(type, [contract.identity.type]),
    );
  }

  #mannerOf({ isExact, storage }: Member): Manner {
    return isExact || (this.types.isTyped && storage.isListedByAdapter) ? exactly : loosely;
  }

  #isDemanded(member: Member, contract: Contract): boolean {
    const info = infoOf(member.type);
    if (this.direction === 'serialize' && !member.isRequired && defaultOf(member) !== undefined)
      return true;
    if (info.form !== 'schema' || !propertiesOf(contract).asksSchemaAbout(member))
      return member.isRequired;
    const absence = absenceUnder(info.schema);
    return !absence || (this.direction === 'serialize' && absence.value !== undefined);
  }

  #converted(convert: Callback, via: JsonType | undefined, narrowing?: Narrowing): Schema {
    return via ? this.types.schemaOf(via, exactly, narrowing) : { ...wireSchemas.get(convert) };
  }
}

/** Whether the rules of a narrower type can hide, omit or rename a member. */
function mayTakeAway(narrower: Contract, { name, wireName }: Member, outline: Outline): boolean {
  const member = narrower.member(name);
  return (
    !member.isWritten || member.wireName !== wireName || isConditional(member, narrower, outline)
  );
}

function leavesNullToSchema({ type, isExact }: Member): boolean {
  const { form, isNullable } = infoOf(type);
  return !isNullable && (form === 'schema' || (form === 'union' && isExact));
}

/** Adds what null and masks are written as. */
function writtenValue(member: Member, value: Schema, mayBeCycle: boolean): Schema {
  const { redactions, nullAs, omitsNull, isNullable } = member;
  if (member.isAlwaysMasked) return { type: 'string' };
  const mayBeNull = isNullable && !omitsNull && !nullAs && !leavesNullToSchema(member);
  let schema = mayBeCycle || mayBeNull ? orNull(value) : value;
  if (nullAs && !omitsNull) {
    const isLiteral = typeof nullAs.value === 'string' || typeof nullAs.value === 'boolean';
    schema = anyOf(schema, isLiteral ? { const: nullAs.value } : {});
  }
  return redactions.length > 0 ? anyOf(schema, { type: 'string' }) : schema;
}
