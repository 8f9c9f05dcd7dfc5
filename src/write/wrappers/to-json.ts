import { js } from '../../codegen/source.js';
import type { Contract } from '../../model/contract.js';
import type { Callback } from '../../policy/callbacks.js';
import { settled, type PathSegment } from '../../support/fault.js';
import {
  isList,
  isMap,
  isObject,
  isPlainObject,
  kindOfInstances,
  type Kind,
  type Members,
} from '../../support/objects.js';
import { isDictionaryAt } from '../kinds/dictionary.js';
import type { WriteState } from '../state.js';
import { byWireKey } from '../values/entries.js';
import type { Origin, Place, Writer } from '../writer.js';
import { hooked } from './hooked.js';

/** Writes what an object's `toJSON` returns, if it has one, under the rules of the object's type. */
export function throughToJSON(bare: Writer, contract: Contract, kind: Kind, place: Place): Writer {
  const results = new Results(contract, kind, place);
  return {
    write(value, key, state, origin) {
      const { toJSON } = value;
      const result: unknown =
        typeof toJSON === 'function' ? settled(toJSON.call(value, String(key))) : value;
      if (result === value) return bare.write(value, key, state, origin);
      if (!isObject(result)) return place.writeResult(result, key, state);
      return results.write(result, key, state, { owner: origin?.owner ?? value, source: value });
    },
    emit:
      bare.emit && ((code) => js`if (typeof value.toJSON !== 'function') { ${bare.emit!(code)} }`),
  };
}

/** Writes what the `toJSON` methods of one contract's objects return. */
class Results {
  constructor(
    readonly contract: Contract,
    readonly kind: Kind,
    readonly place: Place,
  ) {}

  write(returned: unknown, key: PathSegment, state: WriteState, origin: Origin): unknown {
    const { contract, place } = this;
    if (!isObject(returned)) return place.writeResult(returned, key, state);
    const type = this.kind === 'model' ? contract : place.declared;
    return place.mode.withinResult(returned, [{ value: origin.owner, type }], state, () =>
      this.#writeObject(returned, key, state, origin),
    );
  }

  #writeObject(returned: Members, key: PathSegment, state: WriteState, origin: Origin): unknown {
    const { contract, place } = this;
    const isModel = this.kind === 'model' || this.kind === 'date';
    // A Map of the owner's properties must not get past the owner's rules.
    const isOwnersMap = isModel && contract.hasPolicy && isMap(returned);
    const result = isOwnersMap ? byWireKey(returned, place.declared, undefined) : returned;
    const isPlain = isPlainObject(result);
    if (!isPlain && !isList(result)) return this.#writeInstance(result, key, state, origin);
    if (origin.source !== origin.owner)
      place.mode.pairChildren?.(result, origin.source, contract, state);
    place.mode.pairChildren?.(result, origin.owner, contract, state);
    const types = contract.identity.extra;
    const withOwn = isPlain && isModel ? state.scope.typesOf(result, types) : types;
    const { prototype, former } = contract.identity;
    const typed = withOwn === types ? contract : state.scope.contract(prototype, withOwn, former);
    const isDictionary = !isModel || isDictionaryAt(typed, place);
    const writer = place.bareWriterOf(typed, !isPlain ? 'array' : isDictionary ? 'map' : 'model');
    return writer.write(result, key, state, origin);
  }

  /** An instance of another class has its own rules beside the owner's. */
  #writeInstance(result: Members, key: PathSegment, state: WriteState, origin: Origin): unknown {
    const { contract, place } = this;
    const inner = place.contractOf(result, state.scope);
    const convert = inner.conversion.serialize;
    if (
      kindOfInstances(result) !== 'model' ||
      (convert && convert !== contract.conversion.serialize)
    ) {
      return place.write(result, key, state);
    }
    const isOwn = (hook: Callback): boolean =>
      !contract.onSerializing.includes(hook) && !contract.onSerialized.includes(hook);
    const hooks = {
      onSerializing: inner.onSerializing.filter(isOwn),
      onSerialized: inner.onSerialized.filter(isOwn),
    };
    const model: Writer = { write: () => this.#writeUnderBoth(result, inner, key, state, origin) };
    return hooked(model, hooks).write(result, key, state, { owner: result, source: origin.source });
  }

  #writeUnderBoth(
    result: Members,
    inner: Contract,
    key: PathSegment,
    state: WriteState,
    origin: Origin,
  ): unknown {
    const { contract, place } = this;
    const innerOrigin = { owner: result, source: origin.source };
    let data = result;
    // JSON.stringify calls no second toJSON. A type with a policy counts on its own being called.
    if (inner.hasPolicy && !inner.ignoresToJSON && typeof data.toJSON === 'function') {
      const second: unknown = settled(data.toJSON(String(key)));
      if (!isPlainObject(second) && second !== result) {
        return new Results(inner, 'model', place).write(second, key, state, innerOrigin);
      }
      data = second as Members;
      place.mode.pairChildren?.(data, result, inner, state);
    }
    place.mode.pairChildren?.(data, origin.owner, contract, state);
    if (!contract.hasPolicy)
      return place.bareWriterOf(inner, 'model').write(data, key, state, innerOrigin);
    const both = inner.hasPolicy
      ? state.scope.delegatedContract(contract, inner, result, state)
      : contract;
    return place.bareWriterOf(both, 'model').write(data, key, state, origin);
  }
}
