import { remember } from '../../codegen/heat.js';
import { ifJustKeys } from '../../codegen/snippets.js';
import { js } from '../../codegen/source.js';
import type { Contract } from '../../contract/contract.js';
import type { Member } from '../../contract/member.js';
import type { Scope } from '../../contract/scope.js';
import { isWorthKeeping, sameItems, ShapeCache } from '../../contract/shape-cache.js';
import { Fault, locate } from '../../support/fault.js';
import { memoized } from '../../support/memo.js';
import type { Members } from '../../support/objects.js';
import type { PolicyTarget } from '../../types/type.js';
import { converting } from '../conversion.js';
import { asMembers } from '../json.js';
import { buildModel, checkSkipped } from '../members/build.js';
import { compileShape } from '../members/compiler.js';
import { propertiesOf } from '../members/properties.js';
import { Shape } from '../members/shape.js';
import type { Place, Reader } from '../reader.js';
import type { ReadState } from '../state.js';
import { SubtypeChoice, tagKeyIn } from '../subtypes.js';

/** The way from one sort of input object at one place to its shape. */
interface Route {
  /** The last scope under which such an object had this shape. */
  scope: Scope;
  readonly shape: Shape;
  readonly tagKey: string | undefined;
  readonly tag: unknown;
}

const shapesOf = memoized((_contract: Contract) => new ShapeCache<Shape>());

/** Reads an object into an instance of a class, or into a plain object. */
export function modelReader(place: Place, target: PolicyTarget): Reader {
  const convert = converting(place, { types: [target], isOwnConverter: true });
  const routes: Route[] = [];
  let choice: SubtypeChoice | undefined;

  function shapeFor(
    contract: Contract,
    keys: string[],
    json: Members,
    tagKey: string | undefined,
    scope: Scope,
  ): Shape {
    const tag = tagKey === undefined ? undefined : json[tagKey];
    for (const route of routes) {
      const { shape } = route;
      if (shape.contract !== contract || route.tag !== tag || !sameItems(shape.keys, keys))
        continue;
      route.scope = scope;
      return shape;
    }
    const shapes = shapesOf(contract);
    let shape = shapes.find(keys);
    if (!shape) {
      propertiesOf(contract).assertConstructible();
      shape = shapes.add(new Shape(propertiesOf(contract), keys, place));
    }
    if (isWorthKeeping(keys)) remember(routes, { scope, shape, tagKey, tag });
    return shape;
  }

  const read: Reader['read'] = (input, _holder, _key, state) => {
    const json = asMembers(input, state);
    const { scope } = state;
    if (choice?.scope !== scope) choice = new SubtypeChoice(scope.contractOf(target), scope);
    let contract = choice.declared;
    let keys = state.keysOf(json);
    const tagKey = contract.subtypes && tagKeyIn(json, contract);
    if (contract.subtypes) {
      const properties = propertiesOf((contract = choice.contractFor(json, tagKey)));
      const { deserialize } = contract.conversion;
      if (deserialize) return convert(deserialize, json, state);
      // A patch that changes the subtype clears the former one's members.
      if (state.dropsNulls)
        keys = keys.filter((key) => json[key] !== null || properties.knows(key));
    }
    const shape = shapeFor(contract, keys, json, tagKey, scope);
    const missing = state.isPatch
      ? undefined
      : shape.absent.find((member) => isDemanded(member, state));
    if (missing) {
      const reason = `Expected this member, which ${contract.typeName} requires, but it is absent`;
      throw locate(new Fault('missing_member', reason), missing.wireName);
    }
    state.enter();
    checkSkipped(shape, json, state);
    const model = buildModel(shape, json, state);
    state.leave();
    return model;
  };

  const emit: Reader['emit'] = (code) => {
    const taken = routes.map((route) => {
      const { shape, tagKey, tag } = route;
      if (shape.absent.length > 0 || !shape.heat) return js``;
      const fill = code.ref(shape.compiled ?? compileShape(shape));
      const body = js`state.enter();
        ${shape.skippedKeys.length > 0 ? js`${code.ref(checkSkipped)}(${code.ref(shape)}, json, state);` : js``}
        const model = ${shape.properties.isOrdinary ? js`${fill}(json, state, undefined)` : js`${code.ref(buildModel)}(${code.ref(shape)}, json, state)`};
        state.leave();
        return model;`;
      const hasTag = tagKey === undefined ? js`` : js`&& json[${tagKey}] === ${code.ref(tag)}`;
      return js`if (${code.ref(route)}.scope === state.scope ${hasTag}) ${ifJustKeys(js`json`, shape.keys, body, code)}`;
    });
    return js`if (typeof json === 'object' && !Array.isArray(json)) { ${taken} }`;
  };

  return { read, emit };
}

/** A member that would not be read is not demanded. Its conditions are asked with no value. */
function isDemanded(member: Member, state: ReadState): boolean {
  try {
    return !state.ignoresInput(member, undefined);
  } catch {
    return true;
  }
}
