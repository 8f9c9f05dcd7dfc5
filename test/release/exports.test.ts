// Released names are kept for good. A name may be added to these lists, and never taken out.
import 'reflect-metadata';
import { readFileSync } from 'node:fs';
import * as core from 'json-policy';
import * as classTransformer from 'json-policy/class-transformer';
import * as config from 'json-policy/config';
import * as drizzle from 'json-policy/drizzle';
import * as prisma from 'json-policy/prisma';
import * as zod from 'json-policy/zod';
import * as codecs from 'json-policy/codecs';
import * as express from 'json-policy/express';
import * as fastify from 'json-policy/fastify';
import * as mikroOrm from 'json-policy/mikro-orm';
import * as mongoose from 'json-policy/mongoose';
import * as nestjs from 'json-policy/nestjs';
import * as sequelize from 'json-policy/sequelize';
import * as tsyringe from 'json-policy/tsyringe';
import * as typeorm from 'json-policy/typeorm';
import { expect, it } from 'vitest';

const words = (text) => text.split(/\s+/).sort();

it.each([
  [
    'json-policy',
    core,
    `PolicyError SerializationError Serializer arrayOf converter converters createSerializer enumOf everywhere
    hidden integer literal nullable numberText objectOf optional partialOf policyFactory tupleOf unionOf
    jsonValue lazy mapOf modifier policy policySet recordOf setOf typeToken webDefaults`,
  ],
  ['json-policy/express', express, 'jsonPolicy routePolicy'],
  ['json-policy/fastify', fastify, 'jsonPolicy'],
  [
    'json-policy/nestjs',
    nestjs,
    'JsonPolicyModule PolicyInterceptor PolicySerializerInterceptor RoutePolicy documentByPolicies',
  ],
  ['json-policy/class-transformer', classTransformer, 'decoratorPolicies'],
  ['json-policy/config', config, 'addPolicyDocument watchPolicyFile'],
  ['json-policy/tsyringe', tsyringe, 'addSerialization'],
  ['json-policy/typeorm', typeorm, 'typeormPolicies'],
  ['json-policy/mikro-orm', mikroOrm, 'mikroOrmPolicies'],
  ['json-policy/sequelize', sequelize, 'sequelizePolicies'],
  ['json-policy/mongoose', mongoose, 'mongoosePolicies'],
  ['json-policy/drizzle', drizzle, 'drizzleTypes'],
  ['json-policy/prisma', prisma, 'prismaTypes'],
  ['json-policy/zod', zod, 'zodTypes'],
  ['json-policy/codecs', codecs, 'codecs'],
  ['converters', core.converters, 'dateOnly localeNumber unixMilliseconds unixSeconds'],
])('%s exports just the listed names', (_title, exported, names) => {
  expect(Object.keys(exported).sort()).toEqual(words(names));
});

it('a serializer has just the listed methods', () => {
  expect(Object.getOwnPropertyNames(core.Serializer.prototype).sort()).toEqual(
    words(`constructor serialize toPlain deserialize fromPlain track serializeChanges acceptChanges
      populate serializeStream deserializeStream explain jsonSchema with register validate
      serializeAsync toPlainAsync exposure`),
  );
});

it('a builder has the listed rules', () => {
  const rules = words(`property properties allProperties withContext only computed includeGetters
    naming unknownMembers matches constructUsing subtypes extensionData validateWith onSerializing
    onSerialized onDeserializing onDeserialized ignoreToJSON fields flatten passThrough ignore ignoreIf
    ignoreInputIf redact redactIf include lock ignoreNull ignoreDefault ignoreEmpty keepEmpty nullAs
    convertUsing rename alias order as required notNull asRelation accessUsing adjustUsing pick generated
    withAsync onRequest asUnknown parseWith`);
  let builder;
  core.policy(Object, (p) => void (builder = p.property('name')));
  expect(rules.filter((rule) => typeof builder[rule] !== 'function')).toEqual([]);
});

it('the listed options are known', () => {
  const options = words(`context policies naming keyNaming ignoreNull ignoreDefault ignoreEmpty
    ignoreReadOnly shouldSerializeMethods requirePolicy strict allErrors indent escapeHtml nonFinite bigint
    numbersAsStrings numbersFromStrings cycles truncateDepth maxDepth maxExpansion maxInputLength caseInsensitive
    lenient unknownMembers compile sealed onDoubt fromStrings restrictedMembers`);
  for (const name of options)
    expect(() => core.createSerializer({ [name]: undefined })).not.toThrow();
  expect(() => core.createSerializer({ unlisted: undefined })).toThrow(core.PolicyError);
});

it('the listed import paths are kept', () => {
  const paths = words(`. ./tsyringe ./express ./fastify ./nestjs ./typeorm ./mikro-orm ./sequelize
    ./mongoose ./drizzle ./prisma ./zod ./codecs ./class-transformer ./config ./policy-document.schema.json ./package.json`);
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(Object.keys(exports)).toEqual(expect.arrayContaining(paths));
});

it('the NestJS module has the listed methods', () => {
  const methods = ['forRoot', 'forRootAsync', 'forFeature'];
  expect(methods.filter((name) => !nestjs.JsonPolicyModule[name])).toEqual([]);
});
