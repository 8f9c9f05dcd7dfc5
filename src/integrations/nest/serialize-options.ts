import type { ExecutionContext } from '@nestjs/common';
import type { Call } from '../../contract/call.js';
import { PolicyError } from '../../errors.js';
import { modifier, type Policy } from '../../policy/items.js';
import { isObject, isPlainObject } from '../../support/objects.js';
import type { JsonType } from '../../types/type.js';
import { Exchange } from '../http/exchange.js';
import { mergeRoutes, type Setup } from '../http/options.js';
import { isStockError } from '../http/refusal.js';
import { metadata, routeOf } from './route.js';

/** What Nest's `@SerializeOptions` may say. */
interface SerializeOptions {
  readonly groups?: readonly string[];
  readonly version?: number;
  readonly type?: JsonType;
  readonly excludePrefixes?: readonly string[];
  readonly enableCircularCheck?: boolean;
}

const key = 'class_serializer:options';
const honoured = ['groups', 'version', 'type', 'excludePrefixes', 'enableCircularCheck'];
/** With these values, the others make no difference to a response. */
const harmless: Record<string, unknown> = { strategy: 'exposeAll', exposeUnsetFields: true };

/** Throws for an option of a controller or handler that would be passed over. */
export function checkSerializeOptions(target: object, name: string): void {
  for (const [option, value] of Object.entries(metadata.getMetadata(key, target) ?? {})) {
    if (!value || honoured.includes(option) || harmless[option] === value) continue;
    throw new PolicyError(
      `${name}: json-policy cannot honour ${option} in @SerializeOptions. Say it on the class, with a class-level @Exclude() or a policy, and remove the option.`,
    );
  }
}

const prefixPolicies = new WeakMap<readonly string[], Policy>();

function withoutPrefixes(prefixes: readonly string[]): Policy {
  if (!prefixPolicies.has(prefixes)) {
    prefixPolicies.set(
      prefixes,
      modifier((property) => {
        if (prefixes.some((prefix) => property.name.startsWith(prefix)))
          property.ignore('serialize');
      }),
    );
  }
  return prefixPolicies.get(prefixes)!;
}

/** A request under the module, which takes over `@SerializeOptions` from Nest's own serializer. */
export class NestExchange extends Exchange {
  readonly #options: SerializeOptions;

  /** @param execution Absent where the request has reached no handler. */
  constructor(setup: Setup<unknown>, request: unknown, execution?: ExecutionContext) {
    const given =
      execution &&
      (metadata.getMetadata(key, execution.getHandler()) ??
        metadata.getMetadata(key, execution.getClass()));
    const options = (given ?? {}) as SerializeOptions;
    const { excludePrefixes, enableCircularCheck } = options;
    const policies = excludePrefixes && [withoutPrefixes(excludePrefixes)];
    const layer = { policies, ...(enableCircularCheck && { cycles: 'omit' as const }) };
    super(setup, request, mergeRoutes(layer, execution && routeOf(execution)));
    this.#options = options;
  }

  /** `@SerializeOptions` speaks of results alone: its groups must open nothing to a request's body. */
  override callFor(isError: boolean, mayLackCaller?: boolean): Call {
    const call = super.callFor(isError, mayLackCaller);
    if (isError) return call;
    const { groups, version, type } = this.#options;
    const added = { ...(groups && { groups }), ...(version !== undefined && { version }) };
    const context = Object.keys(added).length > 0 ? extended(call.context, added) : call.context;
    return { ...call, context, type: call.type ?? type };
  }

  protected override isStockAnswer(body: unknown): boolean {
    return isStockError(body);
  }
}

function extended(context: unknown, added: object): object {
  if (context === undefined || context === null || isPlainObject(context))
    return { ...context, ...added };
  if (isObject(context))
    return Object.create(context, Object.getOwnPropertyDescriptors(added)) as object;
  throw new PolicyError(
    'With groups or a version in @SerializeOptions, the context must be an object.',
  );
}
