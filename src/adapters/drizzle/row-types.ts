// The TypeScript types of a schema's rows. They go by shape, since Drizzle 0.45 and 1.0 name these types differently.
import type { TypeToken } from '../../index.js';

interface Source<Name = string> {
  readonly $inferSelect: object;
  readonly _: { readonly name: Name };
}

type NameOf<T> = T extends { readonly _: { readonly name: infer Name extends string } }
  ? Name
  : never;

/** The schema's tables and views, under their names in the database. */
type Sources<S> = { [K in keyof S as S[K] extends Source ? NameOf<S[K]> : never]: S[K] };

/** Each table's relations, as `relations` gives them. */
type TableRelations<S> = {
  [
    K in keyof S as S[K] extends { readonly $brand: 'Relations'; readonly table: infer T }
      ? NameOf<T>
      : never
  ]: S[K] extends { readonly config: (helpers: never) => infer Relations }
    ? {
        [R in keyof Relations]: Relations[R] extends { readonly referencedTableName: infer Target }
          ? // Drizzle's `isNullable` is true where the relation cannot be null.
            Relations[R] extends { readonly isNullable: infer IsRequired }
            ? { target: Target; form: [IsRequired] extends [true] ? 'one' : 'nullable' }
            : { target: Target; form: 'many' }
          : never;
      }
    : never;
};

/** The same, as `defineRelations` and its parts give them. */
type DefinedRelations<S> = {
  [Entry in EntriesOf<S[keyof S]> as NameOf<Entry['table']>]: {
    [R in keyof Entry['relations']]: Entry['relations'][R] extends {
      readonly targetTableName: infer Key;
    }
      ? {
          target: NameOf<Extract<S[Key & keyof S], Source>>;
          form: Entry['relations'][R] extends { readonly relationType: 'many' }
            ? 'many'
            : Entry['relations'][R] extends { readonly optional: false }
              ? 'one'
              : 'nullable';
        }
      : never;
  };
};

type EntriesOf<Exported> = Exported extends Source
  ? never
  : Extract<Exported[keyof Exported], { table: Source; relations: object }>;

type Merged<Union> = (Union extends unknown ? (one: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;

type RelationsOf<S, Name> = Merged<
  | TableRelations<S>[Name & keyof TableRelations<S>]
  | DefinedRelations<S>[Name & keyof DefinedRelations<S>]
>;

type Related<S, Relation> = Relation extends { target: infer Target; form: infer Form }
  ? [Target & keyof Sources<S>] extends [never]
    ? unknown
    : Form extends 'many'
      ? Row<S, Sources<S>[Target & keyof Sources<S>]>[]
      : Row<S, Sources<S>[Target & keyof Sources<S>]> | (Form extends 'nullable' ? null : never)
  : never;

/** A table's row. Its relations are there only if the query asked for them. */
export type Row<S, T> = T extends Source
  ? T['$inferSelect'] & {
      [R in keyof RelationsOf<S, NameOf<T>>]?: Related<S, RelationsOf<S, NameOf<T>>[R]>;
    }
  : never;

/** A token for each table and view of a schema module, under its exported name. */
export type RowTokens<S> = {
  readonly [K in keyof S as S[K] extends Source ? K : never]: TypeToken<Row<S, S[K]>>;
};
