// Released types are kept for good. A name may be added here, and never taken out.
import type * as core from 'json-policy';
import type * as config from 'json-policy/config';
import type * as express from 'json-policy/express';
import type * as fastify from 'json-policy/fastify';
import type * as nestjs from 'json-policy/nestjs';
import { expectTypeOf, it } from 'vitest';

it('the released types are exported', () => {
  expectTypeOf<
    [
      core.CallOptions,
      core.Config,
      core.Explanation,
      core.JsonType,
      core.JsonValue,
      core.ModifiedProperty,
      core.Naming,
      core.Options,
      core.Policy,
      core.PolicyBuilder<object>,
      core.PropertyBuilder<object, string, unknown>,
      core.Registration,
      core.TypeDescriptor,
      core.TypeToken,
      core.ValueOf<DateConstructor>,
      config.DocumentRegistration,
      config.PolicyWatcher,
      config.Vocabulary,
      config.WatchOptions,
      nestjs.JsonPolicyModuleAsyncOptions,
      nestjs.JsonPolicyModuleOptions,
      express.HttpOptions<object, unknown>,
      express.RouteOptions,
      fastify.HttpOptions<object, unknown>,
      fastify.PluginOptions,
      fastify.RouteOptions,
      nestjs.HttpOptions<object, unknown>,
      nestjs.RouteOptions,
    ][number]
  >().not.toBeAny();
});

it('the released error codes are kept', () => {
  expectTypeOf<
    | `invalid_${'json' | 'encoding' | 'reference'}`
    | `missing_${'member' | 'context' | 'policy'}`
    | `unknown_${'member' | 'subtype'}`
    | `${'callback' | 'validation'}_failed`
    | 'type_mismatch'
    | 'name_conflict'
    | 'cycle'
    | 'limit_exceeded'
    | 'unsupported_value'
  >().toExtend<core.ErrorCode>();
});

it('an interface that users may implement demands no more than it did', () => {
  expectTypeOf<{ remove(): void; replace(): void }>().toExtend<core.Registration>();
  expectTypeOf<{ remove(): void; replace(): void }>().toExtend<config.DocumentRegistration>();
  expectTypeOf<{ close(): void }>().toExtend<config.PolicyWatcher>();
  type Nothing = Record<never, never>;
  expectTypeOf<Nothing>().toExtend<core.Options & core.CallOptions & config.WatchOptions>();
  expectTypeOf<Nothing>().toExtend<express.RouteOptions & nestjs.JsonPolicyModuleOptions>();
});
