// Says relations once, for Drizzle 0.45 and 1.0 alike.
import * as orm from 'drizzle-orm';

export const isVersion1 = 'defineRelations' in orm;

/**
 * @param links For each table, each relation as `[kind, target, from, to]`, with lists of column names.
 * @returns The schema module, and what `drizzle()` takes for it.
 */
export function withRelations(tables, links) {
  const mapValues = (object, map) =>
    Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
  const pick = (table, names) => names.map((name) => table[name]);
  if (isVersion1) {
    const relations = orm.defineRelations(tables, (r) =>
      mapValues(links, (own, source) =>
        mapValues(own, ([kind, target, from, to]) =>
          r[kind][target]({ from: pick(r[source], from), to: pick(r[target], to) }),
        ),
      ),
    );
    return { schema: { ...tables, relations }, config: { relations } };
  }
  const schema = { ...tables };
  for (const [source, own] of Object.entries(links)) {
    schema[`${source}Relations`] = orm.relations(tables[source], ({ one, many }) =>
      mapValues(own, ([kind, target, from, to]) =>
        kind === 'many'
          ? many(tables[target])
          : one(tables[target], {
              fields: pick(tables[source], from),
              references: pick(tables[target], to),
            }),
      ),
    );
  }
  return { schema, config: { schema } };
}

/** The `where` of a relational query. */
export const whereId = (table, id) => (isVersion1 ? { id } : orm.eq(table.id, id));
export const byId = (table) => (isVersion1 ? { id: 'asc' } : table.id);
