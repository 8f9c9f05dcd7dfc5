import type { CallOptions, JsonType, ValueOf } from '../index.js';

/** The options that leave the type of a result as it is. */
type Harmless =
  | 'context'
  | 'signal'
  | 'onDoubt'
  | 'strict'
  | 'compile'
  | 'indent'
  | 'escapeHtml'
  | 'maxDepth'
  | 'maxExpansion'
  | 'maxInputLength'
  | 'allErrors'
  | 'caseInsensitive'
  | 'lenient'
  | 'unknownMembers'
  | 'restrictedMembers'
  | 'fromStrings'
  | 'numbersFromStrings';

/** What `select` may leave of a result. */
type Selected<T> = T extends readonly unknown[]
  ? Selected<T[number]>[]
  : T extends object
    ? { [K in keyof T]?: Selected<T[K]> }
    : T;

/** The result under a call with these options. Other names or policies give another form, of which nothing is known. */
type Written<Output, Given> = [Exclude<keyof Given, Harmless | 'select'>] extends [never]
  ? 'select' extends keyof Given
    ? Selected<Output>
    : Output
  : unknown;

/** The options of a codec's calls. Its type is fixed. */
export type CodecCall<C> = Omit<CallOptions<C>, 'type'>;

/** Refuses a misspelt option, which a type parameter alone would let pass. */
type Only<Given, Known> = Given & { [K in Exclude<keyof Given, keyof Known>]: never };

type WithContext<C, Needed, Given> = unknown extends Needed
  ? [call?: Given]
  : [call: Given & { context: C }];

/** A problem with the input, as Standard Schema has it. */
export interface InputIssue {
  readonly message: string;
  /** In wire names. */
  readonly path: readonly (string | number)[];
}

/** A Standard Schema with Standard JSON Schema. It takes `Input` and gives a `Value`. */
export interface InputSchema<Input, Value> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (
      data: unknown,
    ) =>
      | { readonly value: Value; readonly issues?: undefined }
      | { readonly issues: readonly InputIssue[] };
    readonly jsonSchema: Readonly<
      Record<'input' | 'output', (options: { readonly target: string }) => Record<string, unknown>>
    >;
    /** For the compiler only. */
    readonly types?: { readonly input: Input; readonly output: Value };
  };
}

/**
 * Writes and reads one type. `Output` and `Input` are its forms on the wire. `C` is the policies'
 * context, and `Needed` is the same until `with` has given one.
 */
export interface Codec<Value, Output = unknown, Input = unknown, C = unknown, Needed = C> {
  /** `toPlain` under the codec's type. */
  write<Given extends CodecCall<C> = Record<never, never>>(
    value: Value,
    ...call: WithContext<C, Needed, Only<Given, CodecCall<C>>>
  ): Written<Output, Given>;
  /** `toPlainAsync` under the codec's type. */
  writeAsync<Given extends CodecCall<C> & Aborting = Record<never, never>>(
    value: Value,
    ...call: WithContext<C, Needed, Only<Given, CodecCall<C> & Aborting>>
  ): Promise<Written<Output, Given>>;
  /** `fromPlain`. It takes parsed JSON, `FormData` and `URLSearchParams`. */
  read(data: unknown, call?: Omit<CodecCall<C>, 'select'>): Value;
  /** The same codec with these options, such as a context. */
  with<Given extends CodecCall<C>>(
    call: Only<Given, CodecCall<C>>,
  ): Codec<
    Value,
    Written<Output, Given>,
    Input,
    C,
    'context' extends keyof Given ? unknown : Needed
  >;
  /** `read` as a Standard Schema. It reports all issues. */
  readonly input: InputSchema<Input, Value>;
}

interface Aborting {
  signal?: AbortSignal | undefined;
}

type Form<Wire, Name, Side extends string> = Name extends keyof Wire
  ? Wire[Name] extends Record<Side, infer Type>
    ? Type
    : unknown
  : unknown;

/** A codec for each of the types. */
export type Codecs<Types extends Readonly<Record<string, JsonType>>, C, Wire = unknown> = {
  readonly [Name in keyof Types]: Codec<
    ValueOf<Types[Name]>,
    Form<Wire, Name, 'output'>,
    Form<Wire, Name, 'input'>,
    C
  >;
};
