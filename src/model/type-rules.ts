import type { UnknownMembers } from '../policy/builder-types.js';
import type { Callback } from '../policy/callbacks.js';
import type { Naming } from '../support/naming.js';
import { none } from '../support/objects.js';
import type { JsonType, PolicyTarget, StandardSchema } from '../types/type.js';
import type { Subtypes } from './subtypes.js';

/** The converter for each direction, with the type that it has on the wire. */
export interface Converters {
  readonly serialize?: Callback | undefined;
  readonly deserialize?: Callback | undefined;
  readonly writesVia?: JsonType | undefined;
  readonly readsVia?: JsonType | undefined;
  /** The type that `deserialize` was given for. */
  readonly reads?: PolicyTarget | undefined;
}

export const noConversion: Converters = {};
const noShownKeys: ReadonlyMap<string, string> = new Map();

/** What the rules say about a type as a whole. The values here are those of a type that has no rule. */
export class TypeRules {
  /** Whether anything applies to the type: a policy, a converter, a modifier or `everywhere`. */
  readonly hasRules: boolean = false;
  readonly hasPolicy: boolean = false;
  readonly hasHidingRules: boolean = false;
  /** Whether `only` or `fields` hides the properties that it does not list. */
  readonly hasAllowList: boolean = false;
  /** Whether an ORM's adapter declared the type as one of its models. */
  readonly isAdapterModel: boolean = false;
  /** The names of the policy sets whose factories gave rules to the type. */
  readonly factorySets: readonly string[] = none;
  /** The properties that rules name, in order of first mention. */
  readonly named: readonly string[] = none;
  /** For each key under which the model's `toJSON` shows a property, that property's own name. */
  readonly namesByShownKey: ReadonlyMap<string, string> = noShownKeys;
  readonly conversion: Converters = noConversion;
  readonly naming: Naming | undefined = undefined;
  readonly unknownMembers: UnknownMembers | undefined = undefined;
  readonly includesGetters: boolean = false;
  readonly ignoresToJSON: boolean = false;
  readonly passesThrough: boolean = false;
  readonly construct: Callback | undefined = undefined;
  /** The type whose policy gave `construct`. */
  readonly constructs: PolicyTarget | undefined = undefined;
  /** The levels of `subtypes`, from the top. */
  readonly levels: readonly Subtypes[] = none;
  readonly extensionData: string | undefined = undefined;
  readonly schemas: readonly StandardSchema[] = none;
  readonly onSerializing: readonly Callback[] = none;
  readonly onSerialized: readonly Callback[] = none;
  readonly onDeserializing: readonly Callback[] = none;
  readonly onDeserialized: readonly Callback[] = none;
}
