// Nest's `@SerializeOptions`, which the module takes over from `ClassSerializerInterceptor`.
import { converter, modifier, PolicyError, typeToken, type Policy } from '../../index.js';
import { isObject, isPlainObject } from '../../internals.js';
import type { RouteOptions } from '../shared/options.js';
import { serializeOptionsAt } from './insides.js';

export interface SerializeOptions {
  readonly groups?: readonly string[];
  readonly version?: number;
  readonly type?: new () => object;
  readonly excludePrefixes?: readonly string[];
  readonly enableCircularCheck?: boolean;
}

const honoured = ['groups', 'version', 'type', 'excludePrefixes', 'enableCircularCheck'];
/** These are for the `StandardSchemaSerializerInterceptor` of NestJS 12. */
const leftToNest = ['schema', 'validateOptions'];
/** With these values, the others make no difference to a response. */
const harmless: Record<string, unknown> = { strategy: 'exposeAll', exposeUnsetFields: true };

const layers = new WeakMap<SerializeOptions, RouteOptions>();

/** A handler's replace those of its class. */
export function serializeOptionsOf(handler: object, Class: object): SerializeOptions | undefined {
  return (serializeOptionsAt(handler) ?? serializeOptionsAt(Class)) as SerializeOptions | undefined;
}

/** Works out their layer at start-up, and throws for an option that would be passed over. */
export async function prepareSerializeOptions(
  options: SerializeOptions,
  name: string,
): Promise<void> {
  for (const [option, value] of Object.entries(options)) {
    if (!value || [...honoured, ...leftToNest].includes(option) || harmless[option] === value)
      continue;
    throw new PolicyError(
      `${name}: json-policy cannot honour ${option} in @SerializeOptions. Say it on the class, with a class-level @Exclude() or a policy, and remove the option.`,
    );
  }
  if (layers.has(options)) return;
  const { excludePrefixes, enableCircularCheck } = options;
  const { type, policies = [] } = options.type ? await asInstances(options.type, options) : {};
  layers.set(options, {
    type,
    policies: [...policies, ...(excludePrefixes ? [withoutPrefixes(excludePrefixes)] : [])],
    cycles: enableCircularCheck ? 'omit' : undefined,
  });
}

export function layerOf(options: SerializeOptions | undefined): RouteOptions {
  const layer = options ? layers.get(options) : {};
  if (layer) return layer;
  throw new PolicyError('This @SerializeOptions is on a handler that was not known at start-up.');
}

/**
 * As Nest does, this has class-transformer make an instance of the result. Being a converter, it
 * keeps hidden what the result's own policies hide.
 */
async function asInstances(
  Class: new () => object,
  { groups, version, enableCircularCheck }: SerializeOptions,
): Promise<RouteOptions> {
  const { plainToInstance } = await import('class-transformer');
  const given = { groups: groups && [...groups], version, enableCircularCheck };
  const type = typeToken<unknown>(Class.name);
  const serialize = (value: unknown): unknown =>
    value instanceof Class ? value : plainToInstance(Class, value, given);
  return { type, policies: [converter(type, { serialize })] };
}

function withoutPrefixes(prefixes: readonly string[]): Policy {
  return modifier((property) => {
    if (prefixes.some((prefix) => property.name.startsWith(prefix))) property.ignore('serialize');
  });
}

/** The context, with the options' `groups` and `version` in it. */
export function withAudience(
  context: unknown,
  { groups, version }: SerializeOptions = {},
): unknown {
  if (!groups && version === undefined) return context;
  const added = { ...(groups && { groups }), ...(version !== undefined && { version }) };
  if (context === undefined || context === null || isPlainObject(context))
    return { ...context, ...added };
  if (isObject(context)) return Object.create(context, Object.getOwnPropertyDescriptors(added));
  throw new PolicyError(
    'With groups or a version in @SerializeOptions, the context must be an object.',
  );
}
