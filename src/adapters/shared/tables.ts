// Tokens and policies for the ORMs whose rows are plain objects.
import {
  arrayOf,
  policy,
  policySet,
  typeToken,
  type JsonType,
  type Policy,
  type TypeToken,
} from '../../index.js';
import {
  declare,
  declareUnknown,
  keepOnceStored,
  listColumns,
  type Model,
  type Property,
  type Rules,
} from './declare.js';
import { addChecks, type ValueCheck } from './value-checks.js';

export interface Column {
  readonly name: string;
  /** Nothing for a type that the adapter does not understand. */
  readonly type: JsonType | undefined;
  readonly isNullable: boolean;
  readonly hasDefault: boolean;
  /** Whether the database or the ORM makes its value. */
  readonly isGenerated: boolean;
  readonly isForeignKey: boolean;
  readonly checks?: readonly ValueCheck[];
  /** Adds the rules that its type needs beside `type`. */
  readonly refine?: ((property: Property) => void) | undefined;
}

export interface Relation {
  readonly name: string;
  /** Nothing for a table that the adapter was not given. */
  readonly target: Table | undefined;
  readonly isList: boolean;
  readonly isNullable: boolean;
  /** Where this table holds the foreign key: each of its columns, with the one that it refers to. */
  readonly link: readonly (readonly [own: string, other: string])[];
}

/** A table, a view, or a type that is embedded in one. Its lists are filled once all tables have their tokens. */
export class Table {
  readonly token: TypeToken<Model>;
  readonly columns: Column[] = [];
  readonly relations: Relation[] = [];

  /**
   * @param key The columns of the primary key.
   * @param methods What the token offers beside being a type.
   */
  constructor(
    name: string,
    readonly key: readonly string[],
    readonly holder: 'model' | 'embedded' = 'model',
    methods: object = {},
  ) {
    this.token = Object.freeze({ ...typeToken<Model>(name), ...methods });
  }
}

export function policiesOfTables(setName: string, tables: Iterable<Table>): Policy {
  return policySet(
    setName,
    [...tables].map((table) => policy(table.token, (p) => declareTable(p, table))),
  );
}

function declareTable(p: Rules, table: Table): void {
  const { columns, relations, holder } = table;
  listColumns(p, holder);
  // A raw query may give a hidden column under another name, and an ORM takes some unknown keys for commands.
  p.only(...[...columns, ...relations].map(({ name }) => name));
  for (const column of columns) declareColumn(p, column, table);
  for (const relation of relations) declareRelation(p, relation, table);
}

/** A new row starts empty. A stored one has some column, even if its query left out the key. */
const isStored = (row: Model): boolean => Object.keys(row).length > 0;

function declareColumn(p: Rules, column: Column, { key }: Table): void {
  const { name, type, isNullable, hasDefault } = column;
  const property = type ? declare(p, name, type, isNullable) : declareUnknown(p, name, isNullable);
  if (column.isGenerated) property.ignore('deserialize');
  else if (!isNullable && !hasDefault) property.required();
  if (column.isForeignKey) property.asRelation();
  if (key.includes(name)) keepOnceStored(property, isStored);
  addChecks(property, column.checks ?? []);
  column.refine?.(property);
}

function declareRelation(p: Rules, relation: Relation, { key }: Table): void {
  const { name, target, isList, isNullable, link } = relation;
  if (!target) {
    declareUnknown(p, name, isNullable).asRelation();
    return;
  }
  const property = declare(p, name, isList ? arrayOf(target.token) : target.token, isNullable);
  property.asRelation({ key: link.length > 0 ? link.map(([, other]) => other) : target.key });
  if (link.length === 0) return;
  const set = (row: Model, related: unknown): void =>
    setLink(row, relation, related as Model | null);
  property.accessUsing({ set, setInUpdate: set });
  if (link.some(([own]) => key.includes(own))) keepOnceStored(property, isStored);
}

/** These ORMs store a link from the foreign key's columns, and not from the related row. */
function setLink(row: Model, { name, link }: Relation, related: Model | null): void {
  for (const [own, other] of link) {
    const value = related && related[other];
    if (value === undefined) throw new Error(`Cannot link ${name} to a row that has no ${other}`);
    row[own] = value;
  }
  row[name] = related;
}

/**
 * Whether a default in SQL gives each row a value of its own: a time, a random id or the next of a
 * sequence. Other expressions, such as `'{}'::text[]`, are constants that a client may replace.
 */
export function isGeneratingSql(sql: string): boolean {
  const withoutStrings = sql.replace(/'(?!now')[^']*'/g, '');
  return /\b(now|(current|utc)_\w+|local(time|timestamp))\b|(uuid|rand|timestamp|epoch|nextval|newid|getdate|sysdate|curdate|curtime)\w*\s*\(/i.test(
    withoutStrings,
  );
}
