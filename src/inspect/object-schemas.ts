import type { Call } from '../contract/call.js';
import type { Contract } from '../contract/contract.js';
import { namesOf, type Member } from '../contract/member.js';
import type { Direction } from '../policy/builder-types.js';
import type { Callback } from '../policy/rules.js';
import { bound } from '../policy/template.js';
import { initialValue, shownBy } from '../guesses/index.js';
import { propertiesOf } from '../read/members/properties.js';
import { wireSchemas } from '../types/converters.js';
import { infoOf } from '../types/runtime-type.js';
import type { JsonType } from '../types/type.js';
import { anyOf, orNull, type Schema } from './value-schemas.js';
import { isConditional, membersOfFreshInstance, usesToJSON } from './written-form.js';

/** Answers for the declared types of properties. */
export interface TypeSchemas {
  schemaOf(type: JsonType | undefined): Schema;
  converterOf(type: JsonType | undefined): Callback | undefined;
}

/** Describes the members of models. */
export class ObjectSchemas {
  constructor(
    readonly call: Call,
    readonly direction: Direction,
    readonly types: TypeSchemas,
  ) {}

  schemaOf(contract: Contract): Schema {
    const { tag, subtypes } = contract;
    const form = this.direction === 'serialize' ? this.#written(contract) : this.#read(contract);
    if (!form) return {};
    const { properties, required, ...rest } = form;
    if (tag !== undefined) {
      const tags = [...subtypes!.byTag]
        .filter(([, type]) => type === subtypes!.byTag.get(tag))
        .map(([name]) => name);
      properties.set(subtypes!.discriminator, tags.length > 1 ? { enum: tags } : { const: tag });
      if (this.direction === 'serialize') required.unshift(subtypes!.discriminator);
    }
    if (contract.settings.cycles === 'preserve') properties.set('$id', { type: 'string' });
    return {
      title: contract.typeName,
      type: 'object',
      properties: Object.fromEntries(properties),
      ...(required.length > 0 && { required }),
      ...rest,
    };
  }

  /** Nothing where a `toJSON` may return something else than an object. */
  #written(contract: Contract): ObjectForm | undefined {
    const { facts } = propertiesOf(contract);
    const isOpaque = usesToJSON(contract);
    if (isOpaque && !(facts.sample && shownBy(facts.sample))) return undefined;
    const { cycles, truncateDepth } = contract.settings;
    const form: ObjectForm = { properties: new Map(), required: [] };
    for (const member of membersOfFreshInstance(contract)) {
      if (member.name === contract.extensionData) continue;
      const type = isOpaque && !member.compute ? undefined : this.#typeOf(member, contract);
      const convert = member.serialize
        ? bound(member.serialize, this.call)
        : this.types.converterOf(type);
      const value = convert ? { ...wireSchemas.get(convert) } : this.types.schemaOf(type);
      const mayBeCycle = cycles === 'null' && infoOf(type).form !== 'scalar';
      form.properties.set(member.wireName, writtenValue(member, value, mayBeCycle));
      const hasValue =
        member.isRequired ||
        member.nullAs ||
        (!isOpaque && initialValue(facts, member.name) !== undefined);
      const mayBeCut =
        (cycles === 'omit' || truncateDepth < Infinity) && infoOf(type).form !== 'scalar';
      const mayVanish =
        mayBeCut || (convert && !wireSchemas.has(convert)) || isConditional(member, contract);
      if (hasValue && !mayVanish) form.required.push(member.wireName);
    }
    return form;
  }

  #read(contract: Contract): ObjectForm {
    const input = propertiesOf(contract);
    const form: ObjectForm = { properties: new Map(), required: [] };
    for (const member of input.known.values()) {
      if (!input.takesInput(member)) continue;
      const value = member.deserialize
        ? { ...wireSchemas.get(bound(member.deserialize, this.call)) }
        : this.types.schemaOf(this.#typeOf(member, contract));
      const notNull = Object.keys(value).length > 0 ? value : { not: { type: 'null' } };
      const names = namesOf(member);
      for (const name of names)
        form.properties.set(name, member.isNullable ? orNull(value) : notNull);
      if (member.isRestricted) continue;
      if (member.isRequired && names.length === 1) form.required.push(member.wireName);
      else if (member.isRequired)
        (form.allOf ??= []).push({ anyOf: names.map((name) => ({ required: [name] })) });
    }
    if (input.unknownMembers === 'reject' && !input.extension) form.additionalProperties = false;
    return form;
  }

  #typeOf(member: Member, contract: Contract): JsonType | undefined {
    return propertiesOf(contract).typeOf(member, this.call.scope);
  }
}

interface ObjectForm {
  readonly properties: Map<string, Schema>;
  readonly required: string[];
  allOf?: Schema[];
  additionalProperties?: false;
}

/** Adds what null and masks are written as. */
function writtenValue(member: Member, value: Schema, mayBeCycle: boolean): Schema {
  const { redactions, nullAs, omitsNull, isNullable } = member;
  if (redactions.some(({ when }) => !when)) return { type: 'string' };
  let schema = mayBeCycle || (isNullable && !omitsNull && !nullAs) ? orNull(value) : value;
  if (nullAs && !omitsNull) {
    const isLiteral = typeof nullAs.value === 'string' || typeof nullAs.value === 'boolean';
    schema = anyOf(schema, isLiteral ? { const: nullAs.value } : {});
  }
  return redactions.length > 0 ? anyOf(schema, { type: 'string' }) : schema;
}
