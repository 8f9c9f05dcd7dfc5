import { arrayOf, integer, jsonValue, type JsonType } from '../../index.js';
import { objectIdText, oneOf, uuidText } from '../shared/columns.js';
import type { Model as Row, Property } from '../shared/declare.js';
import { isGeneratingSql, Table, type Column, type Relation } from '../shared/tables.js';
import { noNullItems, wholeDay, type ValueCheck } from '../shared/value-checks.js';
import type { Datamodel, Field, Model } from './datamodel.js';

/** What the adapter needs of the generated client's `Prisma`. */
export interface Runtime {
  readonly Decimal: new (digits: string) => { toFixed(): string };
  readonly DbNull: object;
}

const textTypes: Record<string, JsonType> = { Uuid: uuidText, ObjectId: objectIdText };

/** Reads a schema's models, views and composite types. */
export class Tables {
  readonly byName = new Map<string, Table>();
  readonly #types: Map<string, JsonType | undefined>;

  constructor(
    { models, types: composites, enums }: Datamodel,
    readonly runtime: Runtime,
    readonly hasSqlNull: boolean,
  ) {
    for (const model of models) {
      const dataOf = (row: Row): Row => this.#dataOf(row, model);
      this.byName.set(model.name, new Table(model.name, keyOf(model), 'model', { dataOf }));
    }
    for (const { name } of composites) this.byName.set(name, new Table(name, [], 'embedded'));
    const { Decimal } = runtime;
    const scalars = {
      String,
      Boolean,
      BigInt,
      Decimal,
      Int: integer,
      Float: Number,
      DateTime: Date,
      Json: jsonValue,
      Bytes: Uint8Array,
    };
    this.#types = new Map<string, JsonType | undefined>([
      ...Object.entries(scalars),
      ...enums.map(({ name, values }) => [name, oneOf(values.map((value) => value.name))] as const),
      ...composites.map(({ name }) => [name, this.byName.get(name)!.token] as const),
    ]);
    for (const model of [...models, ...composites]) this.#fill(model);
  }

  /** Whether null has to be given to Prisma as `DbNull`. It would store the JSON value `null`. */
  #takesDbNull({ type, isRequired }: Field): boolean {
    return this.hasSqlNull && type === 'Json' && !isRequired;
  }

  #dataOf(row: Row, { fields }: Model): Row {
    const data: Row = {};
    for (const field of fields) {
      const value = row[field.name];
      if (value === undefined || field.relationFromFields) continue;
      data[field.name] = value === null && this.#takesDbNull(field) ? this.runtime.DbNull : value;
    }
    return data;
  }

  #fill(model: Model): void {
    const { columns, relations } = this.byName.get(model.name)!;
    for (const field of model.fields) {
      if (field.relationFromFields) relations.push(this.#relationOf(field));
      else columns.push(this.#columnOf(field, model));
    }
  }

  #relationOf({
    name,
    type,
    isList = false,
    isRequired,
    relationFromFields,
    relationToFields,
  }: Field): Relation {
    // In MongoDB a list holds the ids of its items itself. Those are a column, which the application sets.
    const link = isList
      ? []
      : relationFromFields!.map((own, index) => [own, relationToFields![index]!] as const);
    return {
      name,
      target: this.byName.get(type),
      isList,
      isNullable: !isList && !isRequired,
      link,
    };
  }

  #columnOf(field: Field, model: Model): Column {
    const { name, isList = false } = field;
    const element = textTypes[field.nativeType?.[0] ?? ''] ?? this.#types.get(field.type);
    const { DbNull } = this.runtime;
    const keepSqlNull = (property: Property): void => {
      const set = (row: Row, value: unknown): void => void (row[name] = value ?? DbNull);
      property.accessUsing({
        get: (row) => (row[name] === DbNull ? null : row[name]),
        set,
        setInUpdate: set,
      });
    };
    return {
      name,
      type: element && isList ? arrayOf(element) : element,
      isNullable: !field.isRequired,
      // Prisma gives an empty list for one that was never set.
      hasDefault: Boolean(field.hasDefaultValue) || isList,
      isGenerated: isGenerated(field, keyOf(model).includes(name)),
      isForeignKey: model.fields.some(({ relationFromFields }) =>
        relationFromFields?.includes(name),
      ),
      checks: checksOf(field),
      refine: this.#takesDbNull(field) ? keepSqlNull : undefined,
    };
  }
}

function checksOf({ type, isList, nativeType }: Field): ValueCheck[] {
  const checks = nativeType?.[0] === 'Date' ? [wholeDay] : [];
  return isList && type !== 'Json' ? [...checks, noNullItems] : checks;
}

function keyOf({ primaryKey, fields }: Model): readonly string[] {
  return primaryKey?.fields ?? fields.filter(({ isId }) => isId).map(({ name }) => name);
}

function isGenerated({ isUpdatedAt, default: given }: Field, isKey: boolean): boolean {
  if (isUpdatedAt) return true;
  const { name, args = [] } = Object(given) as { name?: string; args?: readonly unknown[] };
  if (name !== 'dbgenerated') return name !== undefined;
  // With no expression, it stands for a column that the database computes.
  return isKey || args.length === 0 || isGeneratingSql(String(args[0]));
}
