import type { Config } from '../../call-options.js';
import { PolicyError } from '../../errors.js';
import type { Call } from '../../model/call.js';
import type { Policies } from '../../policy/items.js';
import { isInstance, none } from '../../support/objects.js';
import { sameItems } from '../../support/shape-cache.js';
import { validateScope } from '../checks/validate.js';
import { ResolvedScope } from '../scope.js';
import { emptyLayer, toLayer, type Layer } from './layer.js';

/** A layer that was added, and can be changed or taken out again. */
export interface Registration {
  /** The next call no longer sees it. Removing it twice does nothing. */
  remove(): void;
  /**
   * Swaps the layer in its place. It first resolves every type, as `validate` does. If that or
   * the configuration is wrong, it throws, and the former layer stays.
   */
  replace<const P extends Policies = []>(config: Config<unknown, P>): void;
}

interface Registered {
  readonly layer: Layer;
  readonly context: unknown;
}

/** The current registrations. `call` and `scope` are filled in at first use. */
interface Resolved {
  readonly parent: Resolved | undefined;
  readonly layers: readonly Layer[];
  readonly context: unknown;
  call: Call | undefined;
  scope: ResolvedScope | undefined;
}

function scopeOf(resolved: Resolved): ResolvedScope {
  const { parent, layers } = resolved;
  return (resolved.scope ??=
    parent && layers.length <= 1
      ? scopeOf(parent).extend(layers[0] ?? emptyLayer, false).scope
      : new ResolvedScope(parent && scopeOf(parent), layers));
}

function callOf(resolved: Resolved): Call {
  const { parent, layers, context } = resolved;
  if (!parent || layers.length !== 1 || resolved.scope) {
    return {
      scope: scopeOf(resolved),
      callbacks: none,
      context,
      type: undefined,
      narrowing: undefined,
    };
  }
  const { scope, callbacks, isTemplated } = scopeOf(parent).extend(layers[0]!, true);
  if (!isTemplated) resolved.scope = scope;
  return { scope, callbacks, context, type: undefined, narrowing: undefined };
}

function registered(config: unknown): Registered {
  return { layer: toLayer(config), context: (config as { context?: unknown }).context };
}

/**
 * One serializer's registrations. It notices a parent's change by asking, so a parent holds no
 * reference to its children and a dropped child is collected.
 */
export class LayerStack {
  #registrations: (() => Registered)[] = [];
  #resolved: Resolved | undefined;

  #parent: LayerStack | undefined;
  /** Once set, the children of this stack have the successor as their parent. */
  successor: LayerStack | undefined = undefined;

  constructor(parent?: LayerStack) {
    this.#parent = parent;
  }

  get parent(): LayerStack | undefined {
    while (this.#parent?.successor) this.#parent = this.#parent.successor;
    return this.#parent;
  }

  get isEmpty(): boolean {
    return this.#registrations.length === 0 && (this.parent?.isEmpty ?? true);
  }

  add(config: unknown): Registration {
    const checked = registered(config);
    return this.#push(() => checked);
  }

  /** The factory runs at first use, and again at the next use if it failed. */
  addFactory(factory: () => unknown): Registration {
    let checked: Registered | undefined;
    let isRunning = false;
    return this.#push(() => {
      if (checked) return checked;
      if (isRunning) {
        throw new PolicyError('A configuration factory uses the serializer that it configures.');
      }
      isRunning = true;
      try {
        const config = factory();
        if (!isInstance(config, Promise)) return (checked = registered(config));
        throw new PolicyError('A configuration factory is async. Await what it needs beforehand.');
      } finally {
        isRunning = false;
      }
    });
  }

  /** The call for a method that was given no options. */
  get plainCall(): Call {
    const resolved = this.#resolve();
    return (resolved.call ??= callOf(resolved));
  }

  /** The scope that further layers extend. */
  get scope(): ResolvedScope {
    return scopeOf(this.#resolve());
  }

  get context(): unknown {
    return this.#resolve().context;
  }

  /** The layers of each serializer from the root down to this one. */
  layersByDepth(): Layer[][] {
    const own = this.#registrations.map((get) => get().layer);
    return [...(this.parent?.layersByDepth() ?? []), own];
  }

  #resolve(): Resolved {
    const parent = this.#parent && this.parent!.#resolve();
    if (this.#resolved && this.#resolved.parent === parent) return this.#resolved;
    const registrations = this.#registrations;
    const own = registrations.map((get) => get());
    // A factory may have registered more.
    if (registrations !== this.#registrations) return this.#resolve();
    let context = parent?.context;
    for (const one of own) if (one.context !== undefined) context = one.context;
    const layers = own.map(({ layer }) => layer);
    return (this.#resolved = { parent, layers, context, call: undefined, scope: undefined });
  }

  #push(first: () => Registered): Registration {
    let current = first;
    this.#set([...this.#registrations, current]);
    return {
      remove: () => this.#set(this.#registrations.filter((other) => other !== current)),
      replace: (config) => {
        const checked = registered(config);
        current = this.#swap(current, () => checked);
      },
    };
  }

  #swap(former: () => Registered, next: () => Registered): () => Registered {
    if (!this.#registrations.includes(former))
      throw new PolicyError('This registration was removed, and so cannot be replaced.');
    const put = (out: typeof former, into: typeof former): void =>
      this.#set(this.#registrations.map((one) => (one === out ? into : one)));
    const [registrations, resolved] = [this.#registrations, this.#resolved];
    put(former, next);
    try {
      validateScope(this.scope);
      return next;
    } catch (error) {
      put(next, former);
      // Keep the former scope, so that a refused replacement does not discard its generated code.
      if (sameItems(registrations, this.#registrations)) this.#resolved = resolved;
      throw error;
    }
  }

  #set(registrations: (() => Registered)[]): void {
    this.#registrations = registrations;
    this.#resolved = undefined;
  }
}
