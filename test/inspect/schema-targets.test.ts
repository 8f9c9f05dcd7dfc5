import Ajv07 from 'ajv';
import Ajv from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import fastify from 'fastify';
import {
  arrayOf,
  createSerializer,
  hidden,
  literal,
  nullable,
  optional,
  policy,
  recordOf,
  tupleOf,
  unionOf,
} from 'json-policy';
import { jsonPolicy } from 'json-policy/fastify';
import openapiTypeScript, { astToString } from 'openapi-typescript';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { expectPolicyError, make } from '../support/backends.js';

class Shape {}
class Circle extends Shape {
  radius = 1;
}
class Square extends Shape {
  side = 2;
}
class Owner {
  name = 'Ada';
  pin = 'SECRET';
}
class Folder {
  owner = new Owner();
  editor = new Owner();
  link = new URL('https://a.test/?f[x]=1');
  at = [1, 'north'];
  createdAt = new Date(0);
  kind = 'open';
  shapes = [new Circle(), new Square()];
  sizes = { a: 1 };
  outline = { items: [{ items: [] }] };
  note;
  children = [];
}
const Outline = z.object({
  get items() {
    return z.array(Outline);
  },
});
const serializer = createSerializer({
  naming: 'snake_case',
  policies: [
    policy(Shape, (p) => p.subtypes({ circle: Circle, square: Square }, { discriminator: 'type' })),
    policy(Circle, (p) => p.fields({ radius: Number })),
    policy(Square, (p) => p.fields({ side: Number })),
    policy(Owner, (p) => p.fields({ name: String, pin: hidden })),
    policy(Folder, (p) =>
      p
        .fields({
          owner: Owner,
          editor: nullable(Owner),
          link: URL,
          at: tupleOf(Number, String),
          createdAt: Date,
          kind: literal('open', 'shut'),
          shapes: arrayOf(Shape),
          sizes: recordOf(Number),
          outline: Outline,
          note: optional(unionOf(Boolean, Owner)),
          children: arrayOf(Folder),
        })
        .property('editor')
        .pick('name'),
    ),
  ],
});
const folder = make(Folder, { children: [make(Folder, { editor: null, note: new Owner() })] });
const json = serializer.toPlain(folder);
const wrong = [
  { ...json, at: ['north', 1] },
  { ...json, shapes: [{ radius: 1 }] },
  { ...json, outline: { items: [{}] } },
  { ...json, children: [{ ...json, owner: {} }] },
];

it.each(['serialize', 'deserialize'])('all targets judge alike (%s)', (direction) => {
  const of = (target) => serializer.jsonSchema(Folder, { direction, target });
  const { schema, components } = of('openapi-3.1');
  const checks = [
    addFormats(new Ajv()).compile(of(undefined)),
    addFormats(new Ajv07()).compile(of('draft-07')),
    addFormats(new Ajv({ keywords: ['components'] })).compile({ ...schema, components }),
  ];
  for (const check of checks)
    expect([json, ...wrong].map((one) => check(one))).toEqual([true, false, false, false, false]);
});

it("draft-07 serves as Fastify's body and response schema", async () => {
  const app = fastify();
  await app.register(jsonPolicy, { serializer });
  const target = 'draft-07';
  const schema = {
    body: serializer.jsonSchema(Folder, { target, direction: 'deserialize' }),
    response: { 200: serializer.jsonSchema(Folder, { target }) },
  };
  app.post('/', { schema, config: { jsonPolicy: { body: Folder } } }, async ({ body }) => body);
  const post = (payload) => app.inject({ method: 'POST', url: '/', payload });
  expect((await post(json)).json()).toEqual(json);
  for (const one of wrong) expect((await post(one)).statusCode).toBe(400);
});

it('openapi-3.1 gives openapi-typescript the types of both directions', async () => {
  const target = 'openapi-3.1';
  const output = serializer.jsonSchema(arrayOf(Folder), { target });
  const input = serializer.jsonSchema(Folder, { target, direction: 'deserialize' });
  const content = ({ schema }) => ({ content: { 'application/json': { schema } } });
  const types = astToString(
    await openapiTypeScript({
      openapi: '3.1.0',
      info: { title: 'Folders', version: '1' },
      paths: {
        '/': {
          post: {
            requestBody: content(input),
            responses: { 200: { description: 'All', ...content(output) } },
          },
        },
      },
      components: { schemas: { ...output.components.schemas, ...input.components.schemas } },
    }),
  );
  expect(types).toContain('children: components["schemas"]["Folder"][]');
  expect(types).toContain('owner: components["schemas"]["OwnerInput"]');
  expect(types).toContain('created_at: string');
  expect(types).not.toContain('pin');
});

it('names the nearest target', () => {
  expectPolicyError(() => serializer.jsonSchema(Folder, { target: 'draft-7' }), /mean 'draft-07'/);
});
