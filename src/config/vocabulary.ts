import type { JsonType } from '../index.js';
import type { PolicyTarget } from '../internals.js';

/** The code that a document may name. Nothing else can be reached from it. */
export interface Vocabulary {
  /** The classes and tokens that it may give rules to, or declare. */
  types?: Readonly<Record<string, PolicyTarget>> | undefined;
  /**
   * Each is asked with the value, its owner and the context, under every rule. For `ignoreInputIf`
   * these are the JSON value and the model that it would be set on.
   */
  conditions?:
    Readonly<Record<string, (value: never, owner: never, context: never) => boolean>> | undefined;
  /** What `convertUsing` takes. `unixSeconds`, `unixMilliseconds` and `dateOnly` are built in. */
  converters?:
    | Readonly<
        Record<
          string,
          {
            via?: JsonType;
            serialize?: (...given: never[]) => unknown;
            deserialize?: (...given: never[]) => unknown;
          }
        >
      >
    | undefined;
  /** Parses text that is not JSON, such as the `parse` of the `yaml` package. */
  parse?: ((text: string) => unknown) | undefined;
}
