import { Heat, remember } from '../../codegen/heat.js';
import type { Contract } from '../../model/contract.js';
import { unnarrowed, type Narrowing } from '../../model/narrowing.js';
import { RootTypes } from '../../model/root-types.js';
import type { Scope } from '../../model/scope.js';
import { warnOfShadowedMembers } from '../../model/shadowed-members.js';
import { declarationFor } from '../../model/unions.js';
import { undraft } from '../../support/drafts.js';
import type { PathSegment } from '../../support/fault.js';
import { memoized } from '../../support/memo.js';
import {
  isObject,
  isSet,
  kindOfInstances,
  prototypeOf,
  type Kind,
  type Members,
} from '../../support/objects.js';
import { isPromiseInData } from '../../support/promises.js';
import { sameItems } from '../../support/shape-cache.js';
import { Declaration } from '../../types/declaration.js';
import type { JsonType, PolicyTarget } from '../../types/type.js';
import { later } from '../async/later.js';
import { bareWriter, modeOf, primitiveWriterOf, wrapped } from '../compose.js';
import { passingAt, writeFinal } from '../kinds/primitive.js';
import type { WriteState } from '../state.js';
import type { Passing } from '../values/scalars.js';
import type { Mode, Place, Writer } from '../writer.js';
import { compileRoutes, type Route } from './routes.js';
import { siteWithin, type Site } from './site.js';

/** Finds the writer for each value, and remembers those of the few types that it has met last. */
class RoutingPlace implements Place {
  readonly mode: Mode;
  readonly passing: Passing;
  /** Generated code takes over once the place is hot, and comes back here for what it has not met. */
  write: Place['write'];

  readonly #route: Place['write'];
  readonly #routes: Route[] = [];
  readonly #heat = new Heat();
  #writers: WeakMap<Contract, Partial<Record<Kind | 'wrapped', Writer>>> | undefined;
  #element: Place | undefined;
  #entry: Place | undefined;
  #converted: Place | undefined;
  /** In a union, an object's class alone may settle the member. */
  #lastInstance: { prototype: object; member: Place } | undefined;
  #narrowed: WeakMap<Narrowing, Place> | undefined;
  #lastNarrowed: Place | undefined;
  #others: Map<JsonType | string, Place> | undefined;

  constructor(
    readonly scope: Scope,
    readonly declared: Declaration,
    readonly narrowing: Narrowing,
    readonly site: Site,
  ) {
    this.mode = modeOf(scope);
    this.passing = passingAt(declared, scope);
    const writePrimitive = primitiveWriterOf(scope);
    const { compile } = scope.settings;
    this.#route = (value, key, state): unknown => {
      if (!isObject(value)) return writePrimitive(value, this, key, state);
      if (state.waits && isPromiseInData(value)) return this.#writeLater(value, key, state);
      const data = undraft(value as Members);
      const owner = state.originals?.originalOf(data);
      if (owner) {
        this.mode.noteCopy?.(data, owner, this, key, state);
        const writer =
          scope.guards.length === 0
            ? this.#routeFor(owner, state.scope).writer
            : this.#writerOf(this.contractOf(owner, state.scope, data), owner);
        return writer.write(data, key, state, { owner, source: data });
      }
      const written = this.#routeFor(data, state.scope).writer.write(data, key, state);
      if (compile !== 'never' && !state.graph && this.#heat.isDue(compile)) {
        this.write = compileRoutes(this.#routes, this, this.#route);
      }
      // A schema needs the whole value, as a converter does.
      if (declared.info.form === 'schema') state.observer?.converted(written);
      return written;
    };
    this.write = declared.info.form === 'union' ? this.#writeAsMember.bind(this) : this.#route;
  }

  #writeLater(promise: PromiseLike<unknown>, key: PathSegment, state: WriteState): unknown {
    return later(promise, state, (value) => this.write(value, key, state));
  }

  #writeAsMember(value: unknown, key: PathSegment, state: WriteState): unknown {
    if (state.waits && isPromiseInData(value)) return this.#writeLater(value, key, state);
    const original = state.originals?.originalOf(value) ?? undraft(value);
    const member = this.#memberFor(original, state.scope);
    this.mode.noteChoice?.(original, member, this, key, state);
    return member.write(value, key, state);
  }

  get element(): Place {
    return (this.#element ??= this.placeOf(
      this.declared.element,
      this.narrowing,
      siteWithin(this.site, 'arrayOf'),
    ));
  }

  get entry(): Place {
    return (this.#entry ??= this.placeOf(
      this.declared.entry,
      unnarrowed,
      siteWithin(this.site, 'recordOf'),
    ));
  }

  get converted(): Place {
    return (this.#converted ??= this.placeOf(this.declared.converted));
  }

  via(type: JsonType): Place {
    return this.#within(type, () => this.declared.via(type));
  }

  /** The place of the union's member that a value is of. */
  #memberFor(value: unknown, scope: Scope): Place {
    const { declared } = this;
    if (declared.info.form !== 'union') return this;
    const prototype = isObject(value) && (Object.getPrototypeOf(value) as object | null);
    if (prototype && prototype === this.#lastInstance?.prototype) return this.#lastInstance.member;
    if (!this.#others) warnOfShadowedMembers(declared.info.members, 'serialize', scope);
    const choice = this.mode.chooseMember(declared.info.members, value, scope);
    const member = this.#within([choice.chosen, choice.former, choice.rivals].join(' '), () =>
      declarationFor(declared, choice),
    );
    if (prototype && choice.isCertain) this.#lastInstance = { prototype, member };
    return member;
  }

  #within(key: JsonType | string, declare: () => Declaration): Place {
    const places = (this.#others ??= new Map());
    if (!places.has(key)) places.set(key, this.placeOf(declare()));
    return places.get(key)!;
  }

  writeResult(result: unknown, key: PathSegment, state: WriteState): unknown {
    return isObject(result) ? this.write(result, key, state) : writeFinal(result, this, key, state);
  }

  narrowed(narrowing: Narrowing): Place {
    if (narrowing === this.narrowing) return this;
    if (narrowing === this.#lastNarrowed?.narrowing) return this.#lastNarrowed;
    let place = (this.#narrowed ??= new WeakMap()).get(narrowing);
    if (!place) this.#narrowed.set(narrowing, (place = this.placeOf(this.declared, narrowing)));
    return (this.#lastNarrowed = place);
  }

  placeOf(declared: Declaration, narrowing = this.narrowing, site = this.site): Place {
    narrowing.onGrowth(1);
    return new RoutingPlace(this.scope, declared, narrowing, site);
  }

  contractOf(value: object, scope: Scope, copy?: object): Contract {
    const member = this.#memberFor(value, scope);
    if (member !== this) return member.contractOf(value, scope, copy);
    const types = this.#typesOf(value);
    return this.#contractWith(copy ? scope.typesOf(copy, types) : types, value, scope);
  }

  #writerOf(contract: Contract, sample: object): Writer {
    const writers = this.#writersOf(contract);
    return (writers.wrapped ??= wrapped(contract, kindOfInstances(sample), this));
  }

  bareWriterOf(contract: Contract, kind: Kind): Writer {
    return (this.#writersOf(contract)[kind] ??= bareWriter(contract, kind, this));
  }

  #writersOf(contract: Contract): Partial<Record<Kind | 'wrapped', Writer>> {
    let writers = (this.#writers ??= new WeakMap()).get(contract);
    if (!writers) this.#writers.set(contract, (writers = {}));
    return writers;
  }

  #typesOf(value: object): readonly PolicyTarget[] {
    const { targets } = this.declared;
    return this.scope.guards.length === 0 || Array.isArray(value)
      ? targets
      : this.scope.typesOf(value, targets);
  }

  /** The type that is declared for a list's place is for its elements. */
  #contractWith(types: readonly PolicyTarget[], value: object, scope: Scope): Contract {
    const { targets, formerTargets } = this.declared;
    if (Array.isArray(value) && kindOfInstances(value) !== 'array') return scope.contractOf(Array);
    if (Array.isArray(value) || (types === targets && isSet(value)))
      return scope.contract(prototypeOf(value));
    const contract = scope.contract(prototypeOf(value), types, formerTargets);
    scope.checkUse(contract, 'serialize');
    return contract;
  }

  #routeFor(value: Members, scope: Scope): Route {
    const isArray = Array.isArray(value);
    // Once V8 has looked at an array, it knows the prototype without a call into its runtime.
    const prototype = (
      isArray && value.constructor === Array
        ? Object.getPrototypeOf(value)
        : Object.getPrototypeOf(value)
    ) as object | null;
    const types = this.#typesOf(value);
    let contract: Contract | undefined;
    for (let index = this.#routes.length - 1; index >= 0; index--) {
      const route = this.#routes[index]!;
      if (route.prototype !== prototype || route.isArray !== isArray) continue;
      if (route.types !== types && !sameItems(route.types, types)) continue;
      if (route.scope === scope) return route;
      if (route.contract !== (contract ??= this.#contractWith(types, value, scope))) continue;
      // The new scope borrows this contract, and so the code that was generated for it.
      route.scope = scope;
      return route;
    }
    contract ??= this.#contractWith(types, value, scope);
    const writer = this.#writerOf(contract, isArray ? [] : value);
    return remember(this.#routes, { scope, prototype, isArray, types, contract, writer });
  }
}

const rootsOf = memoized((scope: Scope) => {
  const undeclared = new RoutingPlace(scope.base, new Declaration(), unnarrowed, {});
  return {
    undeclared,
    declared: new RootTypes(scope, (type) => undeclared.placeOf(new Declaration(type))),
  };
});

export function rootPlace(scope: Scope, type: JsonType | undefined): Place {
  const roots = rootsOf(scope);
  return type ? roots.declared.get(type) : roots.undeclared;
}
