// What the adapter needs of Drizzle's tables and relations. Its public functions differ by dialect and version, and these members do not.

/** A table or a view. */
export type Source = object;

/** The members of a column that Drizzle 0.45 and 1.0 have, or of which one has each. */
export interface DrizzleColumn {
  readonly columnType: string;
  readonly dataType: string;
  readonly notNull: boolean;
  readonly primary: boolean;
  readonly isUnique: boolean;
  readonly hasDefault: boolean;
  readonly default?: unknown;
  readonly generated?: unknown;
  readonly onUpdateFn?: unknown;
  readonly hasOnUpdateNow?: boolean;
  readonly enumValues?: readonly string[];
  /** An array's element, in 0.45. */
  readonly baseColumn?: DrizzleColumn;
  /** An array's depth, in 1.0. A vector has its length here. */
  readonly dimensions?: number;
  getSQLType(): string;
}

/** Some columns of one table, by their names in its rows. */
export interface End {
  readonly source: Source;
  readonly names: readonly string[];
}

export interface DrizzleRelation {
  readonly name: string;
  readonly isList: boolean;
  /** Nothing where it follows from the columns. */
  readonly isOptional: boolean | undefined;
  /** Both ends have no names where the relation is only the other side of another. */
  readonly from: End;
  readonly to: End;
  /** The columns of the junction table that it goes through. */
  readonly through: End | undefined;
}

type Inside = Record<string | symbol, unknown>;

const inside = (holder: unknown, name: string): unknown =>
  (Object(holder) as Inside)[Symbol.for(`drizzle:${name}`)];
const kindOf = (value: unknown): string => String(inside(Object(value).constructor, 'entityKind'));

export const isView = (value: unknown): boolean => inside(value, 'ViewBaseConfig') !== undefined;
export const isSource = (value: unknown): value is Source =>
  isView(value) || inside(value, 'Columns') !== undefined;

/** A view's field is nothing where it is an expression, and no column. */
export function columnsOf(source: Source): Map<string, DrizzleColumn | undefined> {
  const fields =
    inside(source, 'Columns') ?? (inside(source, 'ViewBaseConfig') as Inside).selectedFields;
  const entries = Object.entries(fields as Record<string, DrizzleColumn>);
  return new Map(entries.map(([name, field]) => [name, 'columnType' in field ? field : undefined]));
}

/** A table's constraints are given stand-ins for its columns. */
function namesOf(source: Source, columns: readonly unknown[]): string[] {
  const entries = [
    ...columnsOf(source),
    ...Object.entries(inside(source, 'ExtraConfigColumns') ?? {}),
  ];
  return columns.flatMap((column) => entries.find(([, one]) => one === column)?.[0] ?? []);
}

interface Constraint {
  readonly columns: readonly unknown[];
  reference(): Constraint;
}

/** The columns of the primary key, and those of all foreign keys. */
export function keysOf(source: Source): { primary: string[]; foreign: string[] } {
  const build = inside(source, 'ExtraConfigBuilder') as ((columns: unknown) => object) | undefined;
  const extra: Constraint[] = Object.values(
    build?.(inside(source, 'ExtraConfigColumns')) ?? {},
  ).flat();
  const inline = Object.getOwnPropertySymbols(source)
    .filter(({ description }) => description?.endsWith('InlineForeignKeys'))
    .flatMap((symbol) => (source as Inside)[symbol] as Constraint[]);
  const ofKind = (kind: string): Constraint[] => extra.filter((one) => kindOf(one).endsWith(kind));
  const primary = [
    ...[...columnsOf(source).values()].filter((column) => column?.primary),
    ...ofKind('PrimaryKeyBuilder').flatMap(({ columns }) => columns),
  ];
  const foreign = [...inline, ...ofKind('ForeignKeyBuilder')].flatMap(
    (one) => one.reference().columns,
  );
  return { primary: namesOf(source, primary), foreign: namesOf(source, foreign) };
}

/** The text of an `sql` template, without its parameters. Nothing for any other value. */
export function sqlTextOf(value: unknown): string | undefined {
  if (kindOf(value) !== 'SQL') return undefined;
  const { queryChunks } = value as { queryChunks: { value?: unknown }[] };
  return queryChunks
    .map((chunk) =>
      kindOf(chunk) === 'StringChunk' ? String(chunk.value) : (sqlTextOf(chunk) ?? ''),
    )
    .join('');
}

/** The relations in one export of a schema module, which may be a result of `relations` or of `defineRelations`. */
export function relationsIn(exported: unknown): DrizzleRelation[] {
  if (kindOf(exported) === 'Relations') return relationsOfTable(exported as TableRelations);
  if (typeof exported !== 'object' || exported === null || isSource(exported)) return [];
  return Object.values(exported as Record<string, { relations?: object } | undefined>)
    .flatMap((entry) => Object.values(entry?.relations ?? {}))
    .filter((relation) => kindOf(relation).endsWith('V2'))
    .map(definedRelation);
}

interface TableRelations {
  readonly table: Source;
  config(helpers: object): Record<string, DrizzleRelation>;
}

/** `relations` keeps a callback, which gets the helpers `one` and `many`. */
function relationsOfTable({ table, config }: TableRelations): DrizzleRelation[] {
  const helper =
    (isList: boolean) =>
    (target: Source, { fields = [], references = [] } = {}): object => ({
      withFieldName: (name: string): DrizzleRelation => ({
        name,
        isList,
        isOptional: undefined,
        from: { source: table, names: namesOf(table, fields) },
        to: { source: target, names: namesOf(target, references) },
        through: undefined,
      }),
    });
  return Object.values(config({ one: helper(false), many: helper(true) }));
}

type RelationColumns = readonly { readonly _: { readonly key: string } }[];

interface DefinedRelation {
  readonly fieldName: string;
  readonly relationType: 'one' | 'many';
  readonly optional?: boolean;
  readonly sourceTable: Source;
  readonly targetTable: Source;
  readonly throughTable?: Source;
  readonly sourceColumns: RelationColumns;
  readonly targetColumns: RelationColumns;
  readonly through?: { readonly source: RelationColumns; readonly target: RelationColumns };
}

function definedRelation(relation: DefinedRelation): DrizzleRelation {
  const end = (source: Source, columns: RelationColumns): End => ({
    source,
    names: columns.map((column) => column._.key),
  });
  const { through, throughTable } = relation;
  return {
    name: relation.fieldName,
    isList: relation.relationType === 'many',
    isOptional: relation.optional,
    from: end(relation.sourceTable, relation.sourceColumns),
    to: end(relation.targetTable, relation.targetColumns),
    through: through && end(throughTable!, [...through.source, ...through.target]),
  };
}
