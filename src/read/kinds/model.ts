import { remember } from '../../codegen/heat.js';
import { ifJustKeys } from '../../codegen/snippets.js';
import { js } from '../../codegen/source.js';
import type { Contract } from '../../model/contract.js';
import type { Scope } from '../../model/scope.js';
import { memoized } from '../../support/memo.js';
import { isObject, none, type Members } from '../../support/objects.js';
import { isWorthKeeping, sameItems, ShapeCache } from '../../support/shape-cache.js';
import { rivalOf } from '../../types/runtime-type.js';
import type { PolicyTarget } from '../../types/type.js';
import { convertedRead } from '../conversion.js';
import { at, refuse } from '../issues.js';
import { asMembers } from '../json.js';
import { buildModel, checkKeys, checkSkipped, problemsOf } from '../members/build.js';
import { compileShape } from '../members/compiler.js';
import { demandKey, existingFor, keyIn } from '../members/existing.js';
import { layoutOf } from '../members/layout.js';
import { warnOfChangedDefaults } from '../members/omitted-defaults.js';
import { checkOtherSubtypes, partialProperties } from '../members/partial.js';
import type { Properties } from '../members/properties.js';
import { Shape } from '../members/shape.js';
import type { Place, Read, Reader } from '../reader.js';
import type { ReadState } from '../state.js';
import { subtypeFor } from '../subtypes.js';

/** The way from one sort of input object at one place to its shape. */
interface Route {
  /** The last scope under which such an object had this shape. */
  scope: Scope;
  readonly shape: Shape;
  readonly tags: readonly (readonly [key: string, tag: unknown])[];
}

/** An input object whose members are ready to be read. */
interface Opened {
  readonly shape: Shape;
  readonly json: Members;
  readonly existing: Members | undefined;
}

const shapesOf = memoized((_contract: Contract) => new ShapeCache<Shape>());

/**
 * A `matches` guard needs an object to test, and input has none yet. So the guards are tested on a
 * fresh instance, and the input rules of those that accept it apply.
 */
function contractForInput(target: PolicyTarget, { scope, mode }: ReadState): Contract {
  const contract = scope.contractOf(target);
  scope.checkUse(contract, 'deserialize');
  const matched = scope.guards.length > 0 ? mode.guardedTypesOf(contract, scope) : none;
  if (matched.length === 0) return contract;
  return scope.contract(contract.identity.prototype, none, matched.map(rivalOf));
}

/** An update can only link a related row, and so has to name one. */
function demandKeys({ slots, properties }: Shape, json: Members, state: ReadState): void {
  for (const { key, path, member, place } of slots) {
    const isRead = (): boolean => !state.ignoresInput(member, json[key], properties.freshTarget);
    if (member.storage.relation && isRead()) at(path, () => demandKey(json[key], place, state));
  }
}

/** Reads an object into an instance of a class, or into a plain object. */
export function modelReader(place: Place, target: PolicyTarget): Reader {
  const { isPartial } = place.info;
  const routes: Route[] = [];
  let converters: WeakMap<Contract, Read> | undefined;
  let declared: { scope: Scope; contract: Contract } | undefined;

  function shapeFor(
    properties: Properties,
    keys: string[],
    json: Members,
    tagKeys: readonly string[],
    state: ReadState,
  ): Shape {
    const { scope } = state;
    const { contract } = properties;
    for (const route of routes) {
      const { shape, tags } = route;
      if (shape.contract !== contract || !sameItems(shape.keys, keys)) continue;
      if (tags.length > 0 && tags.some(([key, tag]) => json[key] !== tag)) continue;
      route.scope = scope;
      return shape;
    }
    const shapes = shapesOf(contract);
    let shape = shapes.find(keys);
    if (!shape) {
      properties.assertReadable();
      properties.noteKeys(keys, state);
      shape = shapes.add(new Shape(properties, keys, place));
      warnOfChangedDefaults(shape, state);
    }
    const tags = tagKeys.map((key) => [key, json[key]] as const);
    if (isWorthKeeping([...keys, ...tags.map(([, tag]) => String(tag))]))
      remember(routes, { scope, shape, tags });
    return shape;
  }

  function converterFor(contract: Contract): Read | undefined {
    const { deserialize } = contract.conversion;
    if (!deserialize || isPartial || place.bypassed.includes(deserialize)) return undefined;
    converters ??= new WeakMap();
    if (!converters.has(contract))
      converters.set(contract, convertedRead(place, contract.identity.type, contract.conversion));
    return converters.get(contract);
  }

  /** Finds the input's shape, goes down into it and checks its keys. A subtype may have a converter instead. */
  function open(input: unknown, state: ReadState): Opened | Read {
    const { scope, mode } = state;
    if (declared?.scope !== scope) declared = { scope, contract: contractForInput(target, state) };
    let { contract } = declared;
    if (!isObject(input) || Array.isArray(input))
      throw mode.propertiesOf(contract).notAnObject(input);
    let json = asMembers(input, state);
    let tagKeys: readonly string[] = none;
    if (contract.levels.length > 0) {
      contract = subtypeFor(contract, json, scope, state.dropsNulls, (tagKeys = []) as string[]);
      const convert = converterFor(contract);
      if (convert) return convert;
    }
    const whole = mode.propertiesOf(contract);
    const properties = isPartial ? partialProperties(whole, state, scope) : whole;
    let keys = state.parsed
      ? state.keysOf(json)
      : [...state.keysOf(json), ...properties.getterKeysIn(json)];
    const layout = layoutOf(properties, scope);
    if (layout) {
      json = layout.gather(json, keys, state);
      keys = Object.keys(json);
      state.references?.copied(input, json);
    }
    // A patch that changes an object's type clears the former one's members.
    if (state.dropsNulls && (contract.levels.length > 0 || state.attempts)) {
      keys = keys.filter((name) => json[name] !== null || properties.memberAt(name));
    }
    const shape = shapeFor(properties, keys, json, tagKeys, state);
    state.enter(input);
    const storedKey = place.relation && keyIn(json, properties, place, state);
    const existing = storedKey && existingFor(place.relation!, storedKey, properties);
    if (existing) state.noteLink(existing, contract);
    if (existing) refuse(problemsOf(shape, json, existing, state, place.relation!.key), state);
    else if (!shape.isComplete) checkKeys(shape, json, state);
    checkSkipped(shape, json, state);
    if (isPartial) demandKeys(shape, json, state);
    if (isPartial && contract.levels.length > 0) checkOtherSubtypes(shape, json, target, state);
    return { shape, json, existing };
  }

  // This frame is on the stack once for each level of the input, and so is kept small.
  const read: Read = (input, holder, key, state) => {
    const opened = open(input, state);
    if (typeof opened === 'function') return opened(input, holder, key, state);
    const model = buildModel(opened.shape, opened.json, state, opened.existing);
    state.leave();
    return model;
  };

  const readUpdate: Read = (input, holder, key, state) => {
    const { isUpdate } = state;
    state.isUpdate = true;
    try {
      return read(input, holder, key, state);
    } finally {
      state.isUpdate = isUpdate;
    }
  };

  const emit: Reader['emit'] = (code) => {
    const taken = routes.map((route) => {
      const { shape, tags } = route;
      if (!shape.isComplete || !shape.heat || shape.properties.hasLayout) return js``;
      const fill = code.ref(shape.compiled ?? compileShape(shape));
      const body = js`state.descend();
        ${shape.skippedKeys.length > 0 ? js`${code.ref(checkSkipped)}(${code.ref(shape)}, json, state);` : js``}
        const model = ${shape.properties.isOrdinary ? js`${fill}(json, state, undefined)` : js`${code.ref(buildModel)}(${code.ref(shape)}, json, state)`};
        state.leave();
        return model;`;
      const hasTags = tags.map(([key, tag]) => js`&& json[${key}] === ${code.ref(tag)}`);
      return js`if (${code.ref(route)}.scope === state.scope ${hasTags}) ${ifJustKeys(js`json`, shape.keys, body, code)}`;
    });
    return js`if (typeof json === 'object' && !Array.isArray(json)) { ${taken} }`;
  };

  if (isPartial) return { read: readUpdate };
  return { read, emit: place.relation ? undefined : emit };
}
