import {
  nullable,
  policy,
  policyFactory,
  policySet,
  type JsonType,
  type Policy,
  type PolicyBuilder,
  type PropertyBuilder,
  type TypeToken,
} from '../../index.js';

export type Model = Record<string, unknown>;
export type ModelClass = new (...args: never[]) => Model;
export type Rules = PolicyBuilder<Model>;
export type Property = PropertyBuilder<Model, unknown, unknown>;

export function declare(
  p: Rules,
  name: string,
  type: JsonType | undefined,
  isNullable: boolean,
): Property {
  const property = p.property(name);
  if (type) property.as(isNullable ? nullable(type) : type);
  return isNullable ? property : property.notNull();
}

/** Declares a column or relation that the adapter does not understand. It stays closed until a rule gives it a type. */
export function declareUnknown(p: Rules, name: string, isNullable: boolean): Property {
  return declare(p, name, undefined, isNullable).asUnknown();
}

/**
 * Makes the declared columns the list that `sealed` asks for. A model's count once the application
 * has a policy for it. What is embedded in a model is decided about with that model.
 */
export function listColumns(p: Rules, holder: 'model' | 'embedded'): void {
  p.generated({ list: 'named', needsApproval: holder === 'model' });
}

/** A changed key would make `save()` overwrite another row. */
export function keepOnceStored(key: Property, isStored: (model: Model) => boolean): void {
  key.ignoreInputIf(
    (_json, _context, target: Model | undefined) => target !== undefined && isStored(target),
  );
}

/**
 * A factory's answers come too late for `strict` to know a copy by them, so what the ORM hides is
 * also said at once, for the classes that are known by now.
 */
export function adapter(
  name: string,
  answer: (Class: ModelClass) => Policy | readonly Policy[] | undefined,
  hidden: readonly (readonly [ModelClass | TypeToken<Model>, readonly string[]])[],
): Policy {
  const secrets = hidden
    .filter(([, names]) => names.length > 0)
    .map(([Class, names]) =>
      policy(Class, (p) =>
        p
          .generated()
          .properties(...names)
          .ignore('serialize'),
      ),
    );
  return policySet(name, [policyFactory(answer), ...secrets]);
}
