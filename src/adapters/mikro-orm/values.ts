import * as mikroOrm from '@mikro-orm/core';
import type { EntityMetadata, EntityProperty } from '@mikro-orm/core';
import { jsonValue, literal, recordOf, unionOf, type JsonType } from '../../index.js';
import { bigIntsAsText, decimalText, listOf, oneOf, typeOfSql } from '../shared/columns.js';
import {
  declare,
  declareUnknown,
  listColumns,
  type ModelClass,
  type Rules,
} from '../shared/declare.js';

const typesByRuntimeName: Record<string, JsonType> = {
  string: String,
  number: Number,
  boolean: Boolean,
  bigint: BigInt,
  Date,
};

/** The ORM's own types that hold what their column or their runtime type says. */
const columnLike =
  /^((Big|Small|Tiny|Medium)Int|Integer|Float|Decimal|Double|Boolean|Blob|Uint8Array|Date|DateTime|Time|Uuid|Text|(Unicode)?(String|Character)|Enum|Interval|Unknown)Type$/;

const customNameOf = (prop: EntityProperty): string | undefined =>
  prop.customType?.constructor.name;

/** A `BigIntType` or `DecimalType` may have a mode, which decides over the runtime type. */
function runtimeNameOf(prop: EntityProperty): string {
  const { mode } = (prop.customType ?? {}) as { mode?: string };
  return mode ?? (customNameOf(prop) === 'BigIntType' ? 'bigint' : prop.runtimeType);
}

/** The members of a choice of embeddables are told apart by their tags. */
function embeddedTypeOf({ embeddable, targetMeta }: EntityProperty): JsonType {
  const choice = targetMeta?.polymorphs?.map((meta) => meta.class as ModelClass);
  return choice ? unionOf(...choice) : (embeddable as ModelClass);
}

export function typeOf(prop: EntityProperty): JsonType | undefined {
  if (prop.kind === mikroOrm.ReferenceKind.EMBEDDED) {
    const type = embeddedTypeOf(prop);
    return prop.array ? listOf(type) : type;
  }
  const listed = oneOf(prop.items);
  if (listed) return prop.array ? listOf(listed) : listed;
  const custom = customNameOf(prop);
  if (custom === 'JsonType') return jsonValue;
  if (custom === 'ArrayType' || custom === 'EnumArrayType')
    return listOf(/^number/.test(prop.runtimeType) ? Number : undefined);
  const Interval = intervalClassOf(prop);
  if (Interval) return unionOf(Interval, String);
  if (custom === 'FullTextType') return unionOf(String, recordOf(String));
  if (custom && !columnLike.test(custom)) return undefined;
  const held = typesByRuntimeName[runtimeNameOf(prop)];
  if (custom === 'DoubleType') return held === Number ? Number : unionOf(Number, decimalText);
  const isNumeric = held === Number && (custom === 'BigIntType' || custom === 'DecimalType');
  if (isNumeric || held === Boolean || held === Date) return held;
  return typeOfSql(prop.columnTypes?.[0] ?? '') ?? held ?? typesByRuntimeName[prop.type];
}

/** What a custom type, a serializer or a getter gives is the application's to declare. */
function isApplications(prop: EntityProperty): boolean {
  const custom = customNameOf(prop);
  const isCustom = custom !== undefined && !columnLike.test(custom);
  return isCustom || Boolean(prop.serializer) || (prop.persist === false && !prop.formula);
}

/** The MongoDB driver's ids write themselves as text, and the ORM converts them. */
const isObjectId = ({ type }: EntityProperty): boolean => /^objectid$/i.test(type);

/** Whether the entity keeps a 64-bit integer as its digits. */
export function holdsDigits(prop: EntityProperty): boolean {
  return typeOf(prop) === BigInt && runtimeNameOf(prop) === 'string';
}

/** A setter would not do, since `partialOf` uses none. */
const digits = {
  '~standard': {
    version: 1,
    vendor: 'json-policy',
    validate: (value: unknown) => ({ value: bigIntsAsText(value) }),
  },
} as const;

export function declareValue(p: Rules, prop: EntityProperty, meta: EntityMetadata): void {
  const { name } = prop;
  const { embeddable, discriminatorValue: tag, root } = meta;
  const isTag = embeddable && tag !== undefined && name === root.discriminatorColumn;
  const type = isTag && root !== meta ? literal(tag) : typeOf(prop);
  const isNullable = Boolean(prop.nullable) || prop.persist === false;
  const property =
    type || isApplications(prop) || isObjectId(prop)
      ? declare(p, name, type, isNullable)
      : declareUnknown(p, name, isNullable);
  if (holdsDigits(prop)) property.parseWith(digits);
  if (prop.ref) {
    property.accessUsing({
      get: (model) =>
        model[name] instanceof mikroOrm.ScalarReference ? model[name].unwrap() : model[name],
      set(model, value) {
        model[name] = new mikroOrm.ScalarReference(value, true);
      },
    });
  }
  const sharesColumn = ({ kind, owner, fieldNames }: EntityProperty): boolean =>
    kind !== mikroOrm.ReferenceKind.MANY_TO_MANY &&
    owner &&
    fieldNames?.some((field) => prop.fieldNames?.includes(field));
  if (meta.relations.some(sharesColumn)) property.asRelation();
}

/** The class of a PostgreSQL interval, which the driver does not export. The ORM can store no plain object in its place. */
export function intervalClassOf(prop: EntityProperty): ModelClass | undefined {
  if (customNameOf(prop) !== 'IntervalType') return undefined;
  const { customType } = prop;
  const sample: unknown = customType!.convertToJSValue('00:00:00', customType!.platform!);
  return typeof sample === 'object' ? (sample?.constructor as ModelClass) : undefined;
}

export function declareInterval(p: Rules): void {
  listColumns(p, 'embedded');
  for (const unit of ['years', 'months', 'days', 'hours', 'minutes', 'seconds', 'milliseconds'])
    declare(p, unit, Number, false);
}
