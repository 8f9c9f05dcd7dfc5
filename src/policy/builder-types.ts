import type { Naming } from '../support/naming.js';
import type { JsonType, JsonValue, PolicyTarget, StandardSchema, ValueOf } from '../types/type.js';
import type { FieldList, PropertyName } from './field-types.js';

/** Writing or reading. */
export type Direction = 'serialize' | 'deserialize';

/** What reading does with a member that belongs to no known property. */
export type UnknownMembers = 'ignore' | 'keep' | 'reject';

/** The type of the properties `K` of `T`. */
export type PropertyValue<T, K> = T extends unknown ? T[K & keyof T] : never;

/** A property's type without `null` and `undefined`, which converters never see. */
export type Present<V> = unknown extends V ? V : NonNullable<V>;

/** A type as a literal of it is inferred, so that a converter's tuples and literals fit its `via`. */
export type AsConst<V> = V extends (...args: never) => unknown
  ? V
  : V extends object
    ? { readonly [K in keyof V]: AsConst<V[K]> }
    : V;

/** Accepts a declared type whose values are `D` for a property of type `V`, or says why not. */
export type Fits<D, V> = [JsonValue] extends [D]
  ? unknown
  : [D] extends [V]
    ? unknown
    : [NonNullable<V>] extends [D | readonly D[]]
      ? unknown
      : 'The declared type does not fit the type of this property';

/** The names of a property's model, or of the models in its lists and dictionaries. */
export type PickName<V> = unknown extends V
  ? string
  : V extends
        | Promise<infer Item>
        | ReadonlyMap<unknown, infer Item>
        | readonly (infer Item)[]
        | ReadonlySet<infer Item>
    ? PickName<Item>
    : V extends object
      ? string extends keyof V
        ? V[keyof V] extends object
          ? PickName<V[keyof V]>
          : string
        : PropertyName<V>
      : never;

/** A `V`, or after `withAsync()` a promise of one too. */
export type Awaitable<V, A extends boolean> = A extends true ? V | PromiseLike<V> : V;

/** What rules get of a `V`: after `withAsync()`, what a promise settles to. */
export type Settled<V, A extends boolean> = A extends true ? Awaited<V> : V;

/** The same for each property of a model. */
export type SettledModel<T, A extends boolean> = A extends true
  ? { [K in keyof T]: Awaited<T[K]> }
  : T;

/** The rules for properties of type `V` on a `T`, with a context `C`. `A` says whether writing may wait. */
export interface PropertyRules<T, V, C, A extends boolean = false> {
  /** Keeps the property from being written and read, or from just one of the two. Its getter is not called. */
  ignore(direction?: Direction): this;
  /** Not written when the condition holds. It sees the value before conversion. */
  ignoreIf(condition: (value: V, owner: T, context: C) => Awaitable<boolean, A>): this;
  /**
   * Not read when the condition holds, under any spelling or alias. `target` is the model as it was
   * before any of this input was set, or `undefined` where `constructUsing` has yet to build it.
   */
  ignoreInputIf(condition: (json: unknown, context: C, target: T) => boolean): this;
  /** Writes a mask, `'***'` by default, in place of the value. Beats converters. */
  redact(mask?: string | ((value: V) => string)): this;
  /** Writes the mask when the condition holds. */
  redactIf(
    condition: (value: V, owner: T, context: C) => Awaitable<boolean, A>,
    mask?: string | ((value: V) => string),
  ): this;
  /** Makes any later `include()` of this property a `PolicyError`. */
  lock(): this;
  /** Omits `null`. */
  ignoreNull(): this;
  /** Omits `null`, `0`, `0n` and `false`, or just the given value. */
  ignoreDefault(value?: V): this;
  /** Omits `null`, `''` and an empty array, Map, Set or plain object. */
  ignoreEmpty(): this;
  /** Lifts earlier `ignoreNull`, `ignoreDefault` and `ignoreEmpty` rules, and those options. */
  keepEmpty(): this;
  /** Writes `value` for `null` or `undefined`. */
  nullAs(value: unknown): this;
  /** Converts the value, unless it is `null` or `undefined`. Returning `undefined` omits it. */
  convertUsing<Json>(
    serialize: (value: Present<V>, owner: T, context: C) => Json,
    deserialize?: (json: Present<Json>, context: C) => V,
  ): this;
  /** The same, where the wire has a `via` type. Reading checks and builds that before it converts. */
  convertUsing<
    Wire extends JsonType,
    const Written extends AsConst<ValueOf<Wire>> | undefined,
  >(conversion: {
    via: Wire;
    serialize?: (value: Present<V>, owner: T, context: C) => Awaitable<Written, A>;
    deserialize?: (wire: Present<ValueOf<Wire>>, context: C) => V;
  }): this;
  /** The same, for either direction or both. */
  convertUsing<Json>(conversion: {
    via?: never;
    serialize?: (value: Present<V>, owner: T, context: C) => Json;
    deserialize?: (json: Present<Json>, context: C) => V;
  }): this;
  /**
   * Changes the value in the model's own terms: before all other rules on writing, and after them on
   * reading. Unlike a converter, it also gets `null`, and `undefined` for an absent member. `input`
   * is the JSON object that the model is read from.
   */
  adjustUsing(adjustment: {
    serialize?: (value: V, owner: T, context: C) => unknown;
    deserialize?: (
      value: V | undefined,
      input: Record<string, unknown>,
      context: C,
    ) => V | undefined;
  }): this;
  /** Writes only these properties of the value, in this place alone. Several lists intersect. */
  pick(...names: PickName<V>[]): this;
  /** Neither writes nor evaluates the property unless `select` names it, which `*` does not. For costly members. */
  onRequest(): this;
  /** Sets the wire name, which `naming` leaves alone. A list of names is a nested place. */
  rename(name: string | readonly string[]): this;
  /** Puts the members of this property's model into its owner. Reading needs a declared type. */
  flatten(): this;
  /** Accepts further names on reading. */
  alias(...names: string[]): this;
  /** Sorts the written members, stably. The default is 0. */
  order(position: number): this;
  /** Declares the property's type. */
  as<D extends JsonType>(type: D & Fits<ValueOf<D>, V>): this;
  /** On reading, the member must be present. */
  required(): this;
  /** On reading, the member must not be `null`. */
  notNull(): this;
}

/** Chooses properties of a `T`, and takes the rules for the type as a whole. */
export interface PolicyBuilder<T, C = unknown, A extends boolean = false> {
  /** For the compiler only. */
  readonly contextType?: (context: C) => void;
  /** Chooses a property by name. */
  property<K extends PropertyName<T>>(
    name: K,
  ): PropertyBuilder<T, Settled<PropertyValue<T, K>, A>, C, A>;
  /** Chooses a property by one plain access. `(o) => o['secret']` reaches a `private` field. */
  property<V>(selector: (model: T) => V): PropertyBuilder<T, Settled<V, A>, C, A>;
  /** Chooses several properties. */
  properties<K extends PropertyName<T>>(
    ...names: K[]
  ): PropertyBuilder<T, Settled<PropertyValue<T, K>, A>, C, A>;
  /** Chooses every property, those first met at run time included. */
  allProperties(): AllPropertiesBuilder<T, C, A>;
  /** Types the context, and makes this policy's conditions refuse a call that has none. */
  withContext<Context>(): PolicyBuilder<T, C & Context, A>;
  /** Lets the compiler accept promises from the callbacks of writing, which `serializeAsync` awaits. It changes nothing at run time. */
  withAsync(): PolicyBuilder<T, C, true>;
  /** Hides all other properties, in both directions. Several lists intersect. */
  only(...names: PropertyName<T>[]): PolicyBuilder<T, C, A>;
  /**
   * Lists the properties with their types. Only these are written and read, and reading demands
   * each and refuses null, unless `optional` or `nullable` allows it. The compiler asks for every
   * data property, as a type or as `hidden`, unless `rest` hides the others.
   */
  fields<const F extends object, const Rest extends 'hidden' | undefined = undefined>(
    list: F extends FieldList<SettledModel<T, A>, F, Rest>
      ? F
      : NoInfer<FieldList<SettledModel<T, A>, F, Rest>>,
    options?: { rest?: Rest },
  ): PolicyBuilder<T, C, A>;
  /** Adds a written member that the model lacks. */
  computed<V>(
    name: string,
    compute: (owner: T, context: C) => V,
  ): PropertyBuilder<T, Settled<V, A>, C, A>;
  /** Writes all prototype getters, and not just those that a rule names. */
  includeGetters(): PolicyBuilder<T, C, A>;
  /** The `naming` option, for this type. */
  naming(naming: Naming): PolicyBuilder<T, C, A>;
  /** The `unknownMembers` option, for this type. */
  unknownMembers(handling: UnknownMembers): PolicyBuilder<T, C, A>;
  /** Recognises objects of this type by their shape. It is asked about every object but arrays. */
  matches(guard: (value: Record<string, unknown>) => boolean): PolicyBuilder<T, C, A>;
  /** Builds the model from the values that were read. Absent members are missing from `values`. */
  constructUsing(construct: (values: T, context: C) => T): PolicyBuilder<T, C, A>;
  /** Writes a tag, `$type` by default, and on reading builds the listed type that it names, or else the `fallback`. */
  subtypes(
    types: Record<string, JsonType> | readonly (readonly [string | number | boolean, JsonType])[],
    options?: { discriminator?: string; fallback?: JsonType },
  ): PolicyBuilder<T, C, A>;
  /** Reads unknown members into this dictionary property, and writes them back inline. */
  extensionData(name: PropertyName<T>): PolicyBuilder<T, C, A>;
  /** Checks each model that was read with a Standard Schema. The schema's output is not used. */
  validateWith(schema: StandardSchema): PolicyBuilder<T, C, A>;
  /** Runs before a model is written. */
  onSerializing(callback: (model: T, context: C) => void): PolicyBuilder<T, C, A>;
  /** Runs after a model is written. */
  onSerialized(callback: (model: T, context: C) => void): PolicyBuilder<T, C, A>;
  /** Runs on the new model, before its properties are set. */
  onDeserializing(callback: (model: T, context: C) => void): PolicyBuilder<T, C, A>;
  /** Runs after a model is read and validated. */
  onDeserialized(callback: (model: T, context: C) => void): PolicyBuilder<T, C, A>;
  /** Walks the object itself although it has a `toJSON`. */
  ignoreToJSON(): PolicyBuilder<T, C, A>;
  /** Makes `toPlain` hand on the instance itself, unless the type has a hiding rule. */
  passThrough(): PolicyBuilder<T, C, A>;
  /**
   * For adapters: says that this policy was made from metadata, and is nobody's decision about the type.
   * It may give the list that `sealed` asks for, which holds for this very type and hides nothing without `sealed`.
   * Its own `only` or `fields` hides in every mode, but spares what the application's policies name.
   */
  generated(options?: {
    /** The properties, or `'named'` for all that this policy names. */
    list?: readonly string[] | 'named';
    /** Default: both. */
    direction?: Direction;
    /** Properties that stay off this list for writing, even where a rule names them, until `include()` does. */
    withheld?: readonly string[];
    /** The list counts only once the type has a policy that is neither generated nor a factory's. */
    needsApproval?: boolean;
    /**
     * Properties that this type may have taken over from another. If that one hides any of them in
     * `direction`, using this type is a `PolicyError`, unless a policy of the application's names it here.
     */
    copies?: readonly { of: PolicyTarget; names: readonly string[]; direction: Direction }[];
    /** Gives those of this type's properties that a Standard Schema reads too. Reading by it is a `PolicyError` if one is restricted. */
    foundIn?: (schema: StandardSchema) => readonly string[];
    /**
     * The classes that this type was made from, although its objects are not their instances. Their
     * policies hold for it and count as its own, but for the rules that build or open an instance.
     */
    standsFor?: readonly PolicyTarget[];
    /** The types that stand for this class. A plain object that is declared as the class is of those too. */
    madeInto?: readonly PolicyTarget[];
    /**
     * Is asked about the other types that have a policy. If this type may have been made from one,
     * it gives the message of the `PolicyError` that using this type then is. `isFreeForm` tells
     * whether a property, after all rules, is written as `jsonValue`.
     */
    mayStandFor?: (type: PolicyTarget, isFreeForm: (name: string) => boolean) => string | undefined;
  }): PolicyBuilder<T, C, A>;
}

/** Takes rules for all properties, and goes on with the chain. */
export interface AllPropertiesBuilder<T, C, A extends boolean = false>
  extends PolicyBuilder<T, C, A>, PropertyRules<T, unknown, C, A> {}

/** Takes rules for the chosen properties, and goes on with the chain. */
export interface PropertyBuilder<T, V, C, A extends boolean = false>
  extends PolicyBuilder<T, C, A>, PropertyRules<T, V, C, A> {
  /**
   * Undoes the earlier hiding rules: `ignore`, `ignoreIf`, `ignoreInputIf`, `redact`, `pick`, `only`
   * and `fields`. With a direction it undoes them for that direction alone, so `include('serialize')`
   * shows a property and leaves input as it was.
   */
  include(direction?: Direction): this;
  /**
   * Says that the property leads to other stored objects. It is not read until another policy names
   * it for reading. Input that has the `key` properties stands for the object that `existing` gives,
   * and takes no initial values.
   */
  asRelation(options?: {
    key?: readonly string[];
    existing?: (key: Record<string, unknown>, type: new () => object) => object;
  }): this;
  /**
   * For adapters: says that the property's type is not understood. Until a rule gives it a type or a
   * converter, it is not read, and `sealed` refuses it by name in both directions.
   */
  asUnknown(): this;
  /**
   * Hands the value that was read to a Standard Schema, whose output the property gets. Where the
   * input sets none, a new model gets what the schema gives for `undefined`, such as a default.
   * Several schemas run in turn.
   */
  parseWith(schema: StandardSchema): this;
  /** Says how the model keeps the property, where plain access would not do. */
  accessUsing(access: {
    /** Gives the value without its wrapper, or `undefined` while it is not loaded. */
    get?: (model: T) => unknown;
    /** Also runs after a patch has changed the value in place. It may return what undoes it. */
    set?: (model: T, value: unknown) => void | (() => void);
    /** Puts the value into the plain object that `partialOf` gives, where `set` does not run. */
    setInUpdate?: (update: Record<string, unknown>, value: unknown) => void;
    /** Whether the model is known to have all that is stored, so that `undefined` means that there is no value. */
    isLoaded?: (model: T) => boolean;
    /** The property's key in the result of the model's `toJSON`. */
    shownAs?: string;
  }): this;
}

/** The property that a modifier is asked about. */
export interface ModifiedProperty<C = unknown> extends PropertyRules<
  Record<string, unknown>,
  unknown,
  C
> {
  /** The name in the model, not on the wire. */
  readonly name: string;
  /** The owner's class. For a plain object: its declared or matched type, or else `Object`. */
  readonly ownerType: PolicyTarget;
  /** What a policy declared with `as`. */
  readonly declaredType: JsonType | undefined;
}
