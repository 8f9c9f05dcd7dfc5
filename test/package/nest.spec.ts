// Runs under Jest, in a project as `nest new` makes it.
import { readFileSync } from 'node:fs';
import { Body, Controller, Post } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { Exclude, Type } from 'class-transformer';
import { defaultMetadataStorage } from 'class-transformer/cjs/storage';
import { converter, converters, createSerializer, policy, Serializer } from 'json-policy';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { addPolicyDocument } from 'json-policy/config';
import { JsonPolicyModule, RoutePolicy } from 'json-policy/nestjs';
import request from 'supertest';

class User {
  userName: string;
  @Type(() => Date) joinedAt: Date;
  @Exclude() password = 'secret';
}

@Controller()
class Users {
  constructor(readonly serializer: Serializer) {}

  @Post()
  @RoutePolicy({ body: User })
  create(@Body() user: User) {
    return user;
  }
}

it('reads and writes by the policies in a testing module', async () => {
  const policies = [decoratorPolicies(defaultMetadataStorage)];
  const module = await Test.createTestingModule({
    imports: [JsonPolicyModule.forRoot({ policies })],
    controllers: [Users],
  }).compile();
  addPolicyDocument(module.get(Users).serializer, '{ "options": { "naming": "snake_case" } }');
  const app = module.createNestApplication();
  await app.listen(0, '127.0.0.1');
  const user = { user_name: 'ada', joined_at: '2024-03-04T00:00:00.000Z' };
  const { body } = await request(app.getHttpServer()).post('/').send(user);
  await app.close();
  expect(body).toEqual(user);
});

it("treats the values from outside Jest's sandbox like its own", () => {
  const serializer = createSerializer({
    policies: [converter(Date, converters.unixSeconds), policy(Error, (p) => p.only('message'))],
  });
  expect(serializer.populate(structuredClone({ tags: ['a'] }), '{"tags":["b"]}').tags).toEqual([
    'b',
  ]);
  expect(serializer.serialize(structuredClone([new Date(5000), new Uint8Array(1)]))).toBe(
    '[5,"AA=="]',
  );
  expect(serializer.deserialize(Buffer, Buffer.from('"aGk="')).toString()).toBe('hi');
  expect.assertions(4);
  try {
    readFileSync('no such file');
  } catch (error) {
    expect(Object.keys(serializer.toPlain(error) as object)).toEqual(['message']);
  }
});
