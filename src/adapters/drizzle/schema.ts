import { Table, type Column, type Relation } from '../shared/tables.js';
import { describeColumn } from './columns.js';
import {
  columnsOf,
  isSource,
  isView,
  keysOf,
  relationsIn,
  type DrizzleRelation,
  type End,
  type Source,
} from './insides.js';

const unknownColumn = { type: undefined, isNullable: true, hasDefault: false, isGenerated: false };

/** Reads a module of tables and relations. */
export class Schema {
  /** A table that is exported under two names is the same under both. */
  readonly tablesByName = new Map<string, Table>();
  readonly #tables = new Map<Source, Table>();
  readonly #foreignKeys = new Map<Source, Set<string>>();

  constructor(module: object) {
    for (const [name, source] of Object.entries(module))
      if (isSource(source))
        this.tablesByName.set(name, this.#tables.get(source) ?? this.#add(name, source));
    const relations = Object.values(module).flatMap(relationsIn);
    const holders = relations.map((relation) => this.#holderOf(relation));
    relations.forEach((relation, index) => this.#addRelation(relation, holders[index]));
    for (const [source, table] of this.#tables)
      table.columns.push(...this.#columnsOf(source, table));
  }

  #add(name: string, source: Source): Table {
    const { primary, foreign } = keysOf(source);
    const table = new Table(name, primary);
    this.#tables.set(source, table);
    this.#foreignKeys.set(source, new Set(foreign));
    return table;
  }

  /** The end of a relation that holds the foreign key. Drizzle lets either end come first, and asks for no constraint. */
  #holderOf({ from, to, through, isList }: DrizzleRelation): End | undefined {
    if (through) return through;
    if (from.names.length === 0) return undefined;
    const [own, other] = [this.#uniquenessOf(from), this.#uniquenessOf(to)];
    if (own !== other) return own < other ? from : to;
    const constrained = [from, to].find(({ source, names }) =>
      names.every((name) => this.#foreignKeys.get(source)?.has(name)),
    );
    if (constrained || own > 0) return constrained;
    return isList ? to : from;
  }

  /** 2 for a primary key, 1 for a unique column, and otherwise 0. */
  #uniquenessOf({ source, names }: End): number {
    const key = this.#tables.get(source)?.key;
    if (!key) return 0;
    if (key.length === names.length && names.every((name) => key.includes(name))) return 2;
    return names.some((name) => columnsOf(source).get(name)?.isUnique) ? 1 : 0;
  }

  #addRelation(
    { name, from, to, isList, isOptional }: DrizzleRelation,
    holder: End | undefined,
  ): void {
    for (const column of holder?.names ?? []) this.#foreignKeys.get(holder!.source)?.add(column);
    const table = this.#tables.get(from.source);
    if (!table) return;
    const link: Relation['link'] =
      holder === from && !isList ? from.names.map((own, index) => [own, to.names[index]!]) : [];
    const isAlwaysLinked =
      link.length > 0 && link.every(([own]) => columnsOf(from.source).get(own)?.notNull);
    const isNullable = !isList && (isOptional ?? !isAlwaysLinked);
    table.relations.push({ name, target: this.#tables.get(to.source), isList, isNullable, link });
  }

  #columnsOf(source: Source, { key }: Table): Column[] {
    return [...columnsOf(source)].map(([name, column]) => ({
      name,
      ...(column ? describeColumn(column, name, key.includes(name)) : unknownColumn),
      // An outer join may leave any column of a view null.
      ...(isView(source) && { isNullable: true }),
      isForeignKey: this.#foreignKeys.get(source)!.has(name),
    }));
  }
}
