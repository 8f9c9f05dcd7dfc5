import 'reflect-metadata';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Sequelize } from '@sequelize/core';
import fastify from 'fastify';
import { createSerializer } from 'json-policy';
import { jsonPolicy } from 'json-policy/fastify';
import { mikroOrmPolicies } from 'json-policy/mikro-orm';
import { JsonPolicyModule, PolicyInterceptor } from 'json-policy/nestjs';
import { sequelizePolicies } from 'json-policy/sequelize';
import { typeormPolicies } from 'json-policy/typeorm';
import typeorm from 'typeorm';

const serializer = createSerializer();
const starts = [
  [/NestJS 10 to 12, and this is NestJS 7/, () => JsonPolicyModule.forRoot()],
  [/NestJS 10 to 12/, () => new PolicyInterceptor(serializer)],
  [
    /Fastify 4.23 to 5, and this is Fastify 4.9/,
    () => fastify().register(jsonPolicy, { serializer }),
  ],
  [/TypeORM 0.2/, () => typeormPolicies(new typeorm.Connection({ type: 'sqljs', driver: {} }))],
  [/MikroORM 5/, () => mikroOrmPolicies({})],
  [
    /Sequelize 6, and this is Sequelize 7/,
    () => sequelizePolicies(Object.create(Sequelize.prototype)),
  ],
];

for (const [message, start] of starts)
  test(`a version is refused by name: ${message.source}`, () =>
    assert.rejects(async () => await start(), message));
