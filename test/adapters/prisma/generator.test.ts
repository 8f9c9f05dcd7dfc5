import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { compile } from '../shared/compile.js';
import { generate } from '../shared/prisma-cli.js';

const client = (provider, more = 'output = "./client"') =>
  `generator client {\n provider = "${provider}"\n ${more}\n engineType = "client"\n}\n`;
const policies = (output = './tokens') =>
  `generator policies {\n provider = "json-policy-prisma"\n output = "${output}"\n}\n`;

function generateFrom(generators, models = 'model User {\n id Int @id\n}') {
  mkdirSync('test/adapters/shared/generated', { recursive: true });
  const folder = mkdtempSync('test/adapters/shared/generated/schema-');
  writeFileSync(
    join(folder, 'schema.prisma'),
    `${generators}datasource db {\n provider = "postgresql"\n}\n${models}\n`,
  );
  generate(join(folder, 'schema.prisma'));
  return folder;
}

it("a schema of 100 models has typed rows that Prisma's data takes, at a bounded cost", () => {
  const numbers = Array.from({ length: 100 }, (_, at) => [at, (at + 1) % 100, (at + 99) % 100]);
  const models = numbers.map(
    ([
      at,
      next,
      previous,
    ]) => `model M${at} {\n id Int @id\n name${at} String\n data Json?\n tags String[]\n price Decimal\n nextId Int?
      next M${next}? @relation(fields: [nextId], references: [id])\n previous M${previous}[]\n}`,
  );
  const folder = generateFrom(
    client('prisma-client', 'output = "./client"\n importFileExtension = "js"') + policies(),
    models.join('\n'),
  )
    .split('/')
    .at(-1);
  const { errors, instantiations } = compile(
    'prisma-types',
    `import { createSerializer, partialOf, policy } from 'json-policy';
    import type { PrismaClient } from './${folder}/client/client.js';
    import { policies, types } from './${folder}/tokens/index.js';
    ${numbers.map(([at, next]) => `policy(types.M${at}, (p) => p.property('name${at}').ignoreIf((name, row) => name === row.next?.name${next}));`).join('\n')}
    // @ts-expect-error
    policy(types.M0, (p) => p.property('name1').ignore());
    declare const prisma: PrismaClient;
    const api = createSerializer({ policies: [policies] });
    prisma.m0.create({ data: types.M0.dataOf(api.deserialize(types.M0, '')) });
    prisma.m0.update({ where: { id: 1 }, data: types.M0.dataOf(api.deserialize(partialOf(types.M0), '')) });
    // @ts-expect-error
    prisma.m0.create({ data: types.M0.dataOf(api.deserialize(partialOf(types.M0), '')) });`,
  );
  expect(errors).toEqual([]);
  expect(instantiations).toBeLessThan(1_500_000);
}, 180_000);

it('imports the client as that imports its own parts', () => {
  const folder = generateFrom(client('prisma-client') + policies());
  const [, ending] = /\/enums(.*)["']/.exec(readFileSync(`${folder}/client/client.ts`, 'utf8'));
  expect(readFileSync(`${folder}/tokens/index.ts`, 'utf8')).toContain(
    `from "../client/client${ending}"`,
  );
});

it('writes JavaScript for prisma-client-js, if the output says so', async () => {
  const folder = generateFrom(client('prisma-client-js') + policies('./tokens.mjs'));
  const { types } = await import(join(process.cwd(), folder, 'tokens.mjs'));
  expect(types.User.dataOf({ id: 1, other: 2 })).toEqual({ id: 1 });
});

it.each([
  [policies(), /needs a generator whose provider is prisma-client/],
  [policies() + client('prisma-client'), /after the client's/],
])('says what the schema lacks (%#)', (generators, message) => {
  expect(() => generateFrom(generators)).toThrow(message);
});
