import { expect, it } from 'vitest';
import { compile } from '../shared/compile.js';
import { isVersion1 } from './versions.js';

it('a schema of 100 tables has typed rows, at a bounded cost', () => {
  const numbers = Array.from({ length: 100 }, (_, at) => ({
    at,
    next: (at + 1) % 100,
    previous: (at + 99) % 100,
  }));
  const each = (line) => numbers.map(line).join('\n');
  const relations = isVersion1
    ? `const relations = orm.defineRelations(tables, (r) => ({ ${each(
        ({ at, next, previous }) => `t${at}: {
        next: r.one.t${next}({ from: r.t${at}.nextId, to: r.t${next}.id }), previous: r.many.t${previous}() },`,
      )} }));
      const schema = { ...tables, relations };`
    : `const schema = { ...tables, ${each(
        ({ at, next, previous }) => `r${at}: orm.relations(t${at}, ({ one, many }) => ({
        next: one(t${next}, { fields: [t${at}.nextId], references: [t${next}.id] }), previous: many(t${previous}) })),`,
      )} };`;
  const { errors, instantiations } = compile(
    'drizzle-types',
    `import * as orm from 'drizzle-orm';
    import { integer, jsonb, pgTable, serial, text, timestamp } from 'drizzle-orm/pg-core';
    import type { PgliteDatabase } from 'drizzle-orm/pglite';
    import { createSerializer, partialOf, policy } from 'json-policy';
    import { drizzleTypes } from 'json-policy/drizzle';
    ${each(({ at }) => `const t${at} = pgTable('table_${at}', { id: serial().primaryKey(), name${at}: text().notNull(), at: timestamp(), data: jsonb(), nextId: integer() });`)}
    const tables = { ${each(({ at }) => `t${at},`)} };
    ${relations}
    const { types, policies } = drizzleTypes(schema);
    ${each(({ at, next, previous }) => `policy(types.t${at}, (p) => p.property('name${at}').ignoreIf((name, row) => name === row.next?.name${next} || name === row.previous?.[0]?.name${previous}));`)}
    // @ts-expect-error
    policy(types.t0, (p) => p.property('name1').ignore());
    // @ts-expect-error
    policy(types.t0, (p) => p.property('next').ignoreIf((next) => next!.name0 === ''));
    // @ts-expect-error
    policy(types.t0, (p) => p.property('next').ignoreIf((next) => next !== undefined && next.id === 1));
    declare const db: PgliteDatabase;
    const api = createSerializer({ policies: [policies] });
    db.insert(t0).values(api.deserialize(types.t0, ''));
    db.update(t0).set(api.deserialize(partialOf(types.t0), ''));`,
  );
  expect(errors).toEqual([]);
  expect(instantiations).toBeLessThan(1_500_000);
});
