import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { partialOf, policy } from 'json-policy';
import { engines } from '../shared/engines.js';
import { assertRoundTrip, createSamples } from '../shared/round-trip.js';

const drivers = {
  postgres: ['@prisma/adapter-pg', 'PrismaPg', { max: 1 }],
  mysql: ['@prisma/adapter-mariadb', 'PrismaMariaDb', {}],
};

const ownValues = {
  mood: fc.constantFrom("'glad'", "'sad'"),
  // Prisma 6 itself rounds the 17th digit.
  'double precision': fc.integer().map((whole) => String(whole / 1000)),
};

/** Each provider has a test file of its own, since Prisma 6 loads one query compiler for each process. */
export async function checkRoundTrip(provider, engine = provider) {
  const schema = readFileSync(new URL(`${provider}.prisma`, import.meta.url), 'utf8');
  const columns = [...schema.matchAll(/^ +c\d+ .*\/\/ (.*)$/gm)].map(([, sql]) => ({
    sql,
    values: ownValues[sql],
    // Prisma gives an empty list for NULL.
    isNullable: !sql.endsWith('[]'),
  }));
  const [driver, name, options] = drivers[provider];
  const { [name]: Adapter } = await import(/* @vite-ignore */ driver);
  const { PrismaClient } = await import(`../shared/generated/${provider}/client.ts`);
  const { types, policies } = await import(`../shared/generated/${provider}/json-policy.ts`);
  const database = await engines[engine]();
  const client = new PrismaClient({
    adapter: new Adapter({ ...database.connection, ...options }),
  });
  try {
    if (engine === 'postgres') await database.query("create type mood as enum ('glad', 'sad')");
    await createSamples(
      database,
      columns.map(({ sql }) => sql),
    );
    await assertRoundTrip(engine, database, columns, {
      type: types.Sample,
      policies: [policies, policy(types.Sample, () => {})],
      load: (id) => client.sample.findUnique({ where: { id } }),
      patch: (id, text, serializer) =>
        client.sample.update({
          where: { id },
          data: serializer.deserialize(partialOf(types.Sample), text),
        }),
    });
  } finally {
    await client.$disconnect();
    await database.stop();
  }
}
