// Walks from some types to all that they lead to, in each direction by itself.
import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import { defaultSettings } from '../model/options.js';
import { subtypeTree } from '../model/subtype-tree.js';
import type { Direction } from '../policy/builder-types.js';
import { carriedPolicyOf } from '../policy/object-of.js';
import type { EverywhereData } from '../policy/rules.js';
import { propertiesOf } from '../read/compose.js';
import { ruleText } from '../resolve/rule-text.js';
import type { Scope } from '../resolve/scope.js';
import { wireSchemas } from '../types/converters.js';
import { formsWithin } from '../types/declaration.js';
import { isTextSchema } from '../types/described-schemas.js';
import { jsonValue } from '../types/descriptors.js';
import { isFileType } from '../types/files.js';
import { builtInBase, infoOf, nameOf, type TypeInfo } from '../types/runtime-type.js';
import { typeText } from '../types/type-text.js';
import type { JsonType, PolicyTarget } from '../types/type.js';
import { outlineOf } from './compose.js';
import type { LabelledLayers } from './explain.js';
import type { ExplainedProperty, Explanation } from './explanation.js';
import type { ExposedModel, ExposedPlace, Exposure, Opening, Passage } from './exposure.js';
import { decidedTypesOf, narrowerTypesOf } from './narrower.js';

export function exposureOf(
  types: Readonly<Record<string, JsonType>>,
  layers: LabelledLayers,
): Exposure {
  const walk = new Walk(layers);
  // Sorted, so that the names of models do not depend on the order in which the roots were given.
  const roots = Object.keys(types)
    .sort()
    .map((name) => ({
      name,
      output: walk.passage(types[name], 'serialize', name),
      input: walk.passage(types[name], 'deserialize', name),
    }));
  return { conventions: conventionsOf(layers.scope), roots, models: walk.models() };
}

const decidingOptions = [
  'sealed',
  'strict',
  'requirePolicy',
  'unknownMembers',
  'restrictedMembers',
  'shouldSerializeMethods',
  'ignoreReadOnly',
  'truncateDepth',
] as const;

function conventionsOf({ settings, dataKeys }: Scope): string[] {
  const given = decidingOptions.filter(
    (name) => name === 'sealed' || settings[name] !== defaultSettings[name],
  );
  const everywhere = (dataKeys?.entries ?? []).map(({ item }) => {
    const { spellings, patterns, rule } = item as EverywhereData;
    return `everywhere(${[...spellings, ...patterns].join(', ')}).${ruleText(rule)}`;
  });
  return [...given.map((name) => `${name}: ${settings[name]}`), ...everywhere];
}

/** A model that has been reached. Its passages are by property, and under `undefined` for the rest. */
interface Reached extends Pick<Explanation, 'rules' | 'properties'> {
  readonly name: string;
  readonly passages: Partial<Record<Direction, Map<string | undefined, Passage | undefined>>>;
}

const openings: Partial<Record<TypeInfo['form'], Opening>> = {
  json: 'jsonValue',
  schema: 'schema',
  undeclared: 'undeclared',
};

class Walk {
  readonly #reached = new Map<PolicyTarget, Reached>();
  readonly #names = new Set<string>();
  readonly #pending: [Contract, Direction, Reached][] = [];
  readonly #scope: Scope;
  #hasOpening = false;

  constructor(readonly layers: LabelledLayers) {
    this.#scope = layers.scope;
  }

  /** Describes a place, and notes the models in it. */
  passage(type: JsonType | undefined, direction: Direction, place: string): Passage {
    const forms = formsWithin(type);
    const found = forms
      .filter((info) => info.form !== 'schema' || !isTextSchema(info.schema))
      .flatMap((info) => openings[info.form] ?? []);
    let text = typeText(type);
    for (const info of forms) {
      if (info.form === 'enum')
        text = text.replace(
          'enumOf(…)',
          () => `enumOf(${[...info.names.valueByName.keys()].join(', ')})`,
        );
      if (info.form !== 'model' || isFileType(info.target)) continue;
      const base = builtInBase(info.target);
      if (base && base !== Date && base !== Uint8Array) found.push('undeclared');
      if (base) continue;
      this.#reach(info.target, direction, place);
      text = text.replace(nameOf(info.target), () => this.#reached.get(info.target)!.name);
    }
    if (found.length > 0 && direction === 'serialize') this.#reachAllClasses();
    return { type: text, openings: [...new Set(found)] };
  }

  models(): ExposedModel[] {
    for (const [contract, direction, model] of this.#pending) {
      const passages = model.passages[direction]!;
      if (direction === 'serialize')
        for (const type of narrowerTypesOf(contract, this.#scope))
          this.#reach(type, direction, nameOf(type));
      passages.set(undefined, this.#passageOfRest(contract, direction, model.name));
      const passageOf = this.#memberPassages(contract, direction);
      for (const property of model.properties.filter((one) => passes(one, direction)))
        passages.set(
          property.name,
          passageOf(contract.member(property.name), `${model.name}.${property.name}`),
        );
    }
    return [...this.#reached.values()].map(({ name, rules, properties, passages }) => {
      const placeOf = (key: string | undefined): Omit<ExposedPlace, 'name'> => ({
        output: passages.serialize?.get(key),
        input: passages.deserialize?.get(key),
      });
      return {
        name,
        rules,
        properties: properties.map((property) => ({ ...property, ...placeOf(property.name) })),
        rest: placeOf(undefined),
      };
    });
  }

  #reach(target: PolicyTarget, direction: Direction, place: string): void {
    const tree = subtypeTree(this.#scope.contractOf(target), this.#scope, 'input');
    for (const { contract } of tree.leaves()) {
      const { type } = contract.identity;
      const model = this.#reached.get(type) ?? this.#add(contract, place);
      if (model.passages[direction]) continue;
      model.passages[direction] = new Map();
      this.#pending.push([contract, direction, model]);
    }
  }

  /** An instance in a place with no list is written by its own class's. */
  #reachAllClasses(): void {
    if (this.#hasOpening) return;
    this.#hasOpening = true;
    for (const type of decidedTypesOf(this.#scope))
      if (typeof type === 'function' && infoOf(type).form === 'model' && !builtInBase(type))
        this.#reach(type, 'serialize', nameOf(type));
  }

  #add(contract: Contract, place: string): Reached {
    const { type } = contract.identity;
    const own = carriedPolicyOf(type) ? place : contract.typeName;
    let name = this.#names.has(own) ? `${own} at ${place}` : own;
    while (this.#names.has(name)) name += "'";
    this.#names.add(name);
    const model = { name, ...this.layers.rulesOf(contract), passages: {} };
    this.#reached.set(type, model);
    return model;
  }

  #memberPassages(
    contract: Contract,
    direction: Direction,
  ): (member: Member, place: string) => Passage {
    const isWriting = direction === 'serialize';
    const source = isWriting ? outlineOf(contract) : propertiesOf(contract);
    return (member, place) => {
      if (isWriting && member.redactions.some(({ when }) => !when))
        return this.passage(String, direction, place);
      const convert = member[direction];
      if (convert)
        return this.#converted(
          convert,
          isWriting ? member.writesVia : member.readsVia,
          direction,
          place,
        );
      const isExtension = member.name === contract.extensionData;
      return this.passage(
        source.typeOf(member, this.#scope) ?? (isExtension ? jsonValue : undefined),
        direction,
        place,
      );
    };
  }

  #converted(
    convert: object,
    via: JsonType | undefined,
    direction: Direction,
    place: string,
  ): Passage {
    const builtIn = wireSchemas.get(convert);
    if (builtIn) return this.passage(builtIn.type === 'string' ? String : Number, direction, place);
    return this.passage(via, direction, place);
  }

  #passageOfRest(contract: Contract, direction: Direction, place: string): Passage | undefined {
    const { conversion, settings, hasAllowList } = contract;
    const isWriting = direction === 'serialize';
    const convert = conversion[direction];
    if (convert)
      return this.#converted(
        convert,
        isWriting ? conversion.writesVia : conversion.readsVia,
        direction,
        place,
      );
    if (settings.sealed === true || hasAllowList) return undefined;
    const isOpen = isWriting || propertiesOf(contract).unknownMembers === 'keep';
    return isOpen ? this.passage(undefined, direction, place) : undefined;
  }
}

function passes({ written, read }: ExplainedProperty, direction: Direction): boolean {
  return (direction === 'serialize' ? written : read) !== 'never';
}
