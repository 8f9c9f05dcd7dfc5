import type { Aborting, CallOptions, Config, Selecting } from './call-options.js';
import { populate } from './changes/populate.js';
import { acceptChanges, serializeChanges, track, trackingOf } from './changes/tracking.js';
import { PolicyError } from './errors.js';
import { explain } from './inspect/explain.js';
import type { Explanation } from './inspect/explanation.js';
import type { Exposure } from './inspect/exposure.js';
import { jsonSchema } from './inspect/json-schema.js';
import { exposureOf } from './inspect/reach.js';
import type { OpenApiSchema, SchemaOptions } from './inspect/schema-targets.js';
import type { Call } from './model/call.js';
import type { ContextOf, Policies } from './policy/items.js';
import { readPlain, readText } from './read/read.js';
import { validateScope } from './resolve/checks/validate.js';
import { LayerStack, type Registration } from './resolve/layers/layer-stack.js';
import { emptyLayer, toLayer } from './resolve/layers/layer.js';
import { resolveCall } from './resolve/layers/resolve-call.js';
import { LabelledLayers } from './resolve/provenance.js';
import type { ChunkSource } from './streams/chunks.js';
import { formatOf, type StreamFormat } from './streams/format.js';
import { readStream } from './streams/read-stream.js';
import { writeStream } from './streams/write-stream.js';
import { aBoolean, ensure } from './support/checks.js';
import { publicError } from './support/fault.js';
import { none } from './support/objects.js';
import { aTarget, aType } from './types/runtime-type.js';
import type { JsonType, PolicyTarget, ValueOf } from './types/type.js';
import { writeAsync } from './write/async/write-async.js';
import { writePlain, writeText } from './write/write.js';

const callKeys = ['type', 'select'];

/** What a call with these options would run under. For our own entry points. */
export let callUnder: (serializer: Serializer, options: unknown) => Call;

/**
 * Writes and reads JSON by the policies of its layers. `C` is the context that they need. Get one
 * from {@link createSerializer} or from a container, where this class is the injection token.
 *
 * @example
 * ```ts
 * const api: Serializer = createSerializer({ naming: 'snake_case' });
 * api.with({ ignoreNull: true }).serialize({ firstName: 'Ada', notes: null }); // {"first_name":"Ada"}
 * ```
 */
export class Serializer<C = unknown> {
  readonly #layers: LayerStack;
  #lastRead: JsonType = Object;

  static {
    callUnder = (serializer, options) => resolveCall(serializer.#layers, options, callKeys);
  }

  /**
   * A container constructs a class that nobody registered, which would give a serializer that
   * hides nothing. The rest parameter makes it reach this error.
   *
   * @internal
   */
  constructor(...[layers]: [LayerStack?]) {
    if (!(layers instanceof LayerStack)) {
      throw new PolicyError(
        'This Serializer has no configuration. Call addSerialization(container, config) before resolving it, or use createSerializer().',
      );
    }
    this.#layers = layers;
  }

  /** The value as JSON text. */
  serialize<const P extends Policies = []>(value: unknown, call?: CallOptions<C, P>): string {
    return this.#run(writeText, value, call, callKeys);
  }

  /** What `serialize` would write, as fresh plain data. */
  toPlain<const P extends Policies = []>(value: unknown, call?: CallOptions<C, P>): unknown {
    return this.#run(writePlain, value, call, callKeys);
  }

  /**
   * As {@link Serializer.serialize}, but it waits for the promises that callbacks return, and for
   * those in the value. Callbacks that do not depend on each other start in the same tick.
   *
   * @example
   * ```ts
   * class Photo { url = 'a.png' }
   * const sign = async (key: string) => `https://example.com/${key}?signature=1`;
   * const photos = policy(Photo, (p) => p.withAsync().property('url').convertUsing(sign));
   * await createSerializer({ policies: [photos] }).serializeAsync(new Photo());
   * ```
   */
  serializeAsync<const P extends Policies = []>(
    value: unknown,
    call?: CallOptions<C, P> & Aborting,
  ): Promise<string> {
    return this.#runAsync(value, call, true) as Promise<string>;
  }

  /** What `serializeAsync` would write, as fresh plain data. */
  toPlainAsync<const P extends Policies = []>(
    value: unknown,
    call?: CallOptions<C, P> & Aborting,
  ): Promise<unknown> {
    return this.#runAsync(value, call, false);
  }

  /** Reads JSON text, or its bytes in UTF-8 or UTF-16, as the given type. */
  deserialize<D extends JsonType, const P extends Policies = []>(
    type: D,
    input: string | ArrayBufferView | ArrayBuffer,
    call?: Config<C, P>,
  ): ValueOf<D> {
    // Checks and closures count here: a small body is read in less than a microsecond.
    if (type !== this.#lastRead) ensure(aType, type, 'deserialize()');
    this.#lastRead = type;
    const under = resolveCall(this.#layers, call, none);
    try {
      return readText(type, input, under) as ValueOf<D>;
    } catch (thrown) {
      throw publicError(thrown, under.scope.settings);
    }
  }

  /** Reads data that is parsed already. The data is left as it is, and the result shares none of it. */
  fromPlain<D extends JsonType, const P extends Policies = []>(
    type: D,
    plain: unknown,
    call?: Config<C, P>,
  ): ValueOf<D> {
    ensure(aType, type, 'fromPlain()');
    return this.#run((data, under) => readPlain(type, data, under), plain, call) as ValueOf<D>;
  }

  /**
   * Starts to track changes. Use the draft as the object itself: what is done to one shows in the
   * other. `call` holds for this draft's patches.
   *
   * @example
   * ```ts
   * const serializer = createSerializer();
   * const draft = serializer.track({ name: 'ada', notes: null, age: 36 });
   * draft.name = 'bob';
   * draft.notes = null;
   * serializer.serializeChanges(draft); // {"name":"bob","notes":null}
   * ```
   */
  track<T extends object, const P extends Policies = []>(model: T, call?: CallOptions<C, P>): T {
    return this.#run((target, under) => track(target, under, call), model, call, callKeys);
  }

  /** What was assigned or changed since `track` or `acceptChanges`, as an RFC 7396 merge patch. */
  serializeChanges(draft: object): string {
    const tracking = trackingOf(draft);
    return this.#run(serializeChanges, tracking, tracking.options, callKeys);
  }

  /** Takes the draft's present state as unchanged. */
  acceptChanges(draft: object): void {
    const tracking = trackingOf(draft);
    this.#run(acceptChanges, tracking, tracking.options, callKeys);
  }

  /**
   * Applies a merge patch, given as text, bytes or plain data, and returns the target. After an
   * error the target is as it was.
   */
  populate<T extends object, const P extends Policies = []>(
    target: T,
    patch: unknown,
    call?: CallOptions<C, P>,
  ): T {
    this.#run((input, under) => populate(target, input, under), patch, call, ['type']);
    return target;
  }

  /**
   * Writes items as a JSON array or as NDJSON, and takes the next only when the reader wants more.
   * Each item is written as a root of its own, and `type` is that of one item. With `async`, promises
   * are awaited as in `serializeAsync`.
   *
   * @example
   * ```ts
   * const stream = createSerializer().serializeStream([{ id: 1 }, { id: 2 }], { format: 'ndjson' });
   * const response = new Response(stream);
   * ```
   */
  serializeStream<const P extends Policies = []>(
    items: Iterable<unknown> | AsyncIterable<unknown>,
    call?: CallOptions<C, P> & { format?: StreamFormat | undefined; async?: boolean | undefined },
  ): ReadableStream<Uint8Array> {
    const format = formatOf(call);
    // A line must hold a whole item.
    const options = format === 'ndjson' ? { ...call, indent: 0 } : call;
    const isAsync = call?.async ?? false;
    ensure(aBoolean, isAsync, "The option 'async'");
    return this.#run(
      (source, under) => writeStream(source, format, under, isAsync),
      items,
      options,
      [...callKeys, 'format', 'async'],
    );
  }

  /**
   * Reads the items of a JSON array or of NDJSON as they arrive. Leaving the loop ends the source.
   *
   * @example
   * ```ts
   * const { body } = new Response('["2024-03-04", "2024-03-05"]');
   * for await (const day of createSerializer().deserializeStream(Date, body!)) console.log(day);
   * ```
   */
  deserializeStream<D extends JsonType, const P extends Policies = []>(
    type: D,
    source: ChunkSource,
    call?: Config<C, P> & { format?: StreamFormat | undefined },
  ): AsyncIterable<ValueOf<D>> {
    ensure(aType, type, 'deserializeStream()');
    const format = formatOf(call);
    const items = this.#run(
      (chunks, under) => readStream(type, chunks, format, under),
      source,
      call,
      ['format'],
    );
    return items as AsyncIterable<ValueOf<D>>;
  }

  /**
   * Tells why each property is missing or named as it is, with the set and layer behind each rule.
   *
   * @example
   * ```ts
   * class User { firstName = '' }
   * console.log(createSerializer({ naming: 'snake_case' }).explain(User).toString());
   * ```
   */
  explain<const P extends Policies = []>(
    type: PolicyTarget,
    call: Config<C, P> & Selecting = {},
  ): Explanation {
    ensure(aTarget, type, 'explain()');
    return this.#run(
      (target, { narrowing }) =>
        explain(
          target,
          new LabelledLayers(this.#layers.layersByDepth(), toLayer(call, ['select'])),
          narrowing,
        ),
      type,
      call,
      ['select'],
    );
  }

  /**
   * Explains every class and token that the given types lead to, and tells where anything can pass.
   *
   * @example
   * ```ts
   * class User { name = '' }
   * const { roots, models } = createSerializer().exposure({ Users: arrayOf(User) });
   * ```
   */
  exposure(types: Readonly<Record<string, JsonType>>): Exposure {
    for (const type of Object.values(types)) ensure(aType, type, 'exposure()');
    const layers = new LabelledLayers(this.#layers.layersByDepth(), emptyLayer);
    return this.#run((roots) => exposureOf(roots, layers), types, undefined);
  }

  /**
   * The JSON Schema of what is written or, with `direction`, of what is read. `target` chooses the
   * draft, 2020-12 by default.
   *
   * @example
   * ```ts
   * class User { createdAt = new Date() }
   * const serializer = createSerializer();
   * const forFastify = serializer.jsonSchema(User, { direction: 'deserialize', target: 'draft-07' });
   * const { schema, components } = serializer.jsonSchema(arrayOf(User), { target: 'openapi-3.1' });
   * ```
   */
  jsonSchema<const P extends Policies = []>(
    type: JsonType,
    call: Config<C, P> & SchemaOptions & { target: 'openapi-3.1' },
  ): OpenApiSchema;
  /** The same as a document of its own. */
  jsonSchema<const P extends Policies = []>(
    type: JsonType,
    call?: Config<C, P> & SchemaOptions,
  ): Record<string, unknown>;
  jsonSchema(type: JsonType, call?: SchemaOptions): Record<string, unknown> {
    ensure(aType, type, 'jsonSchema()');
    return this.#run((root, under) => jsonSchema(root, call ?? {}, under), type, call, [
      'direction',
      'target',
      'typed',
      'select',
    ]);
  }

  /** A child with one more layer. It follows this serializer's changes, and never changes it. */
  with<const P extends Policies = []>(config: Config<C, P>): Serializer<C & ContextOf<P>> {
    const layers = new LayerStack(this.#layers);
    layers.add(config);
    return new Serializer(layers);
  }

  /** Adds a layer. The next call sees it, on this serializer and on its children. */
  register<const P extends Policies = []>(config: Config<C, P>): Registration {
    return this.#layers.add(config);
  }

  /**
   * Resolves every registered type now, and throws the first `PolicyError`. Under `sealed` it then
   * lists all that is undeclared in those types, and in the types that they lead to.
   */
  validate(): void {
    validateScope(this.#layers.scope);
  }

  async #runAsync(
    value: unknown,
    options: Aborting | undefined,
    isText: boolean,
  ): Promise<unknown> {
    const call = resolveCall(this.#layers, options, [...callKeys, 'signal']);
    return writeAsync(value, call, isText, options?.signal);
  }

  #run<Input, Result>(
    job: (input: Input, call: Call) => Result,
    input: Input,
    options: unknown,
    ownKeys: readonly string[] = none,
  ): Result {
    const call = resolveCall(this.#layers, options, ownKeys);
    try {
      return job(input, call);
    } catch (thrown) {
      throw publicError(thrown, call.scope.settings);
    }
  }
}

/**
 * Makes a serializer, whose context type is the intersection of its policies' contexts.
 *
 * @example
 * ```ts
 * class User { name = 'Ada'; passwordHash = 'x' }
 * const serializer = createSerializer({
 *   policies: [policy(User, (p) => p.property('passwordHash').ignore())],
 * });
 * serializer.serialize(new User()); // {"name":"Ada"}
 * ```
 */
export function createSerializer<const P extends Policies = []>(
  config: Config<unknown, P> = {},
): Serializer<ContextOf<P>> {
  const layers = new LayerStack();
  layers.add(config);
  return new Serializer(layers);
}
