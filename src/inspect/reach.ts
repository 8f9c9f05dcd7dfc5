// Builds the result of `exposure`: every model that some types lead to, and what can pass there in each direction.
import type { Contract } from '../model/contract.js';
import { edgesOf, modelsOf, type Traversal } from '../model/edges.js';
import { defaultSettings } from '../model/options.js';
import type { Provenance } from '../model/provenance.js';
import type { Scope } from '../model/scope.js';
import type { Direction } from '../policy/builder-types.js';
import { propertiesOf } from '../read/compose.js';
import { formsWithin } from '../types/declaration.js';
import { isTextSchema } from '../types/described-schemas.js';
import { jsonValue } from '../types/descriptors.js';
import { isFileType } from '../types/files.js';
import { builtInBase, infoOf, isObjectOf, nameOf, type TypeInfo } from '../types/runtime-type.js';
import { typeText } from '../types/type-text.js';
import type { JsonType, PolicyTarget } from '../types/type.js';
import { outlineOf } from './compose.js';
import { explainContract } from './explain.js';
import type { ExplainedProperty, Explanation } from './explanation.js';
import type { ExposedModel, ExposedPlace, Exposure, Opening, Passage } from './exposure.js';
import { narrowerTypesOf } from './narrower.js';

export function exposureOf(
  types: Readonly<Record<string, JsonType>>,
  provenance: Provenance,
): Exposure {
  const builder = new ExposureBuilder(provenance);
  // Sorted, so that the names of models do not depend on the order in which the roots were given.
  const roots = Object.keys(types)
    .sort()
    .map((name) => ({
      name,
      output: builder.passage(types[name], 'serialize', name),
      input: builder.passage(types[name], 'deserialize', name),
    }));
  return { conventions: conventionsOf(provenance), roots, models: builder.models() };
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

function conventionsOf(provenance: Provenance): string[] {
  const { settings } = provenance.scope;
  const given = decidingOptions.filter(
    (name) => name === 'sealed' || settings[name] !== defaultSettings[name],
  );
  return [...given.map((name) => `${name}: ${settings[name]}`), ...provenance.everywhereRules()];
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

class ExposureBuilder {
  readonly #reached = new Map<PolicyTarget, Reached>();
  readonly #names = new Set<string>();
  readonly #pending: [Contract, Direction, Reached][] = [];
  readonly #scope: Scope;
  #hasOpening = false;

  constructor(readonly provenance: Provenance) {
    this.#scope = provenance.scope;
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
      if (!contract.conversion[direction] && passesUnlisted(contract, direction))
        passages.set(undefined, this.passage(undefined, direction, model.name));
      for (const { member, type } of edgesOf(contract, this.#traversalOf(model, direction))) {
        const place = member ? `${model.name}.${member.name}` : model.name;
        passages.set(member?.name, this.passage(type, direction, place));
      }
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
    for (const contract of modelsOf(target, this.#scope)) {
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
    for (const type of this.#scope.decidedTypes)
      if (typeof type === 'function' && infoOf(type).form === 'model' && !builtInBase(type))
        this.#reach(type, 'serialize', nameOf(type));
  }

  #add(contract: Contract, place: string): Reached {
    const { type } = contract.identity;
    const own = isObjectOf(type) ? place : contract.typeName;
    let name = this.#names.has(own) ? `${own} at ${place}` : own;
    while (this.#names.has(name)) name += "'";
    this.#names.add(name);
    const model = { name, ...explainContract(contract, this.provenance), passages: {} };
    this.#reached.set(type, model);
    return model;
  }

  #traversalOf({ properties }: Reached, direction: Direction): Traversal {
    const passing = properties.filter((one) => passes(one, direction));
    return {
      side: direction,
      membersOf: (contract) => passing.map(({ name }) => contract.member(name)),
      typeOf: (member, contract) => {
        const source = direction === 'serialize' ? outlineOf(contract) : propertiesOf(contract);
        const isExtension = member.name === contract.extensionData;
        return source.typeOf(member, this.#scope) ?? (isExtension ? jsonValue : undefined);
      },
    };
  }
}

/** Without `sealed` and without a list, properties that no rule names can pass too. */
function passesUnlisted(contract: Contract, direction: Direction): boolean {
  if (contract.settings.sealed === true || contract.hasAllowList) return false;
  return direction === 'serialize' || propertiesOf(contract).unknownMembers === 'keep';
}

function passes({ written, read }: ExplainedProperty, direction: Direction): boolean {
  return (direction === 'serialize' ? written : read) !== 'never';
}
