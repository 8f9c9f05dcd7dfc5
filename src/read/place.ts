import { Heat } from '../codegen/heat.js';
import { FunctionBuilder, js } from '../codegen/source.js';
import { RootTypes } from '../model/root-types.js';
import type { Scope } from '../model/scope.js';
import type { Converters } from '../model/type-rules.js';
import type { Callback } from '../policy/callbacks.js';
import { mismatch } from '../support/fault.js';
import { memoized } from '../support/memo.js';
import { isObject } from '../support/objects.js';
import {
  builtInBase,
  infoOf,
  mayTakeNull,
  partsOf,
  type Constructor,
  type TypeInfo,
} from '../types/runtime-type.js';
import { typeText } from '../types/type-text.js';
import type { JsonType, PolicyTarget } from '../types/type.js';
import { readerFor } from './compose.js';
import { exactly, loosely, type Manner, type Place, type Read, type Reader } from './reader.js';

const collectionClasses: Partial<Record<TypeInfo['form'], PolicyTarget>> = {
  array: Array,
  set: Set,
  map: Map,
};

class DeclaredPlace implements Place {
  readonly info: TypeInfo;
  readonly conversion: Converters | undefined;
  readonly isExact: boolean;
  readonly bypassed: readonly Callback[];
  readonly relation: Manner['relation'];
  readonly passesNull: boolean;
  readonly passes: Place['passes'];
  /** Generated code takes over once the place is hot, and comes back here for what it has not met. */
  read: Read;

  /** A declared class that extends a built-in. */
  readonly #subclass: Constructor | undefined;
  readonly #heat = new Heat();
  #reader: Reader | undefined;
  #element: Place | undefined;

  constructor(
    readonly scope: Scope,
    readonly type: JsonType | undefined,
    { isExact, bypassed, relation }: Manner = loosely,
  ) {
    const declared = infoOf(type);
    const target = 'target' in declared ? declared.target : collectionClasses[declared.form];
    const base = declared.form === 'model' ? builtInBase(declared.target) : undefined;
    this.info = base ? { ...declared, ...infoOf(base) } : declared;
    this.isExact = isExact;
    this.bypassed = bypassed;
    this.relation = relation;
    const { form, isNullable = false } = declared;
    this.passesNull = isNullable || form === 'json' || (!isExact && form !== 'schema');
    this.#subclass = base && (target as Constructor);
    const conversion =
      declared.form === 'model'
        ? scope.contractOf(declared.target).conversion
        : target && scope.conversionOf(target);
    this.conversion = bypassed.includes(conversion?.deserialize as Callback)
      ? undefined
      : conversion;
    this.passes = this.conversion?.deserialize
      ? undefined
      : passingType(this.info, scope.settings.strict || scope.settings.sealed !== false);
    const isReporting = scope.settings.sealed === 'report';
    const interpret: Read = (json, holder, key, state) => {
      const { reader } = this;
      if (json === null || json === undefined) {
        if (this.passesNull) return null;
        if (mayTakeNull(declared)) return reader.read(null, holder, key, state);
        throw mismatch(typeText(type), null);
      }
      if (state.references && isObject(json)) {
        return state.references.resolve(json, this, (content) =>
          reader.read(content, holder, key, state),
        );
      }
      const value = reader.read(json, holder, key, state);
      if (state.canShareInput && this.#heat.isDue(scope.settings.compile)) {
        const compiled = compilePlace(reader, interpret);
        this.read = isReporting ? keepingPath(compiled) : compiled;
      }
      return value;
    };
    this.read = isReporting ? keepingPath(interpret) : interpret;
  }

  get reader(): Reader {
    return (this.#reader ??= readerFor(this, this.#subclass));
  }

  get element(): Place {
    const { info } = this;
    if (info.form === 'json' || (info.form === 'undeclared' && !this.isExact)) return this;
    const [type] = partsOf(info);
    const { relation } = this;
    const manner = (this.isExact || relation) && type ? exactly : loosely;
    return (this.#element ??= this.placeOf(type, relation ? { ...manner, relation } : manner));
  }

  placeOf(type: JsonType | undefined, manner?: Manner): Place {
    return new DeclaredPlace(this.scope, type, manner);
  }
}

/** An error gets its path while the stack unwinds. A warning throws nothing, so its path is tracked on the way down. */
function keepingPath(read: Read): Read {
  return (json, holder, key, state) => {
    const { path } = state;
    const { length } = path;
    // A union's member, a via type and a patch come here with their key in place.
    if (holder && (path.at(-1) !== key || length < state.depth)) path.push(key);
    try {
      return read(json, holder, key, state);
    } finally {
      path.length = length;
    }
  };
}

function compilePlace({ read, emit }: Reader, otherwise: Read): Read {
  const code = new FunctionBuilder();
  return code.build(js`return function read(json, holder, key, state) {
    if (json !== null && state.canShareInput) {
      ${emit?.(code) ?? js`return ${code.ref(read)}(json, holder, key, state);`}
    }
    return ${code.ref(otherwise)}(json, holder, key, state);
  };`);
}

function passingType(info: TypeInfo, strict: boolean): Place['passes'] {
  if (info.form === 'undeclared' || info.form === 'json') return 'any';
  const name = info.form === 'scalar' && info.name.toLowerCase();
  if ('isWhole' in info) return undefined;
  if (name === 'number' && strict) return 'safe number';
  return name === 'string' || name === 'number' || name === 'boolean' ? name : undefined;
}

const rootsOf = memoized((scope: Scope) => ({
  places: new RootTypes<Place>(scope, (type) => new DeclaredPlace(scope.base, type)),
  last: undefined as Place | undefined,
}));

export function rootPlace(scope: Scope, type: JsonType): Place {
  const roots = rootsOf(scope);
  return roots.last?.type === type ? roots.last : (roots.last = roots.places.get(type));
}
