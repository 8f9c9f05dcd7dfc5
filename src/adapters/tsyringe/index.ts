/**
 * Registers policies in a tsyringe container.
 *
 * @module json-policy/tsyringe
 */
import type { DependencyContainer } from 'tsyringe';
import { PolicyError, Serializer, type Config, type Registration } from '../../index.js';
import { LayerStack, type Policies } from '../../internals.js';
import { parentOf, providerOf } from './insides.js';

interface Home {
  readonly layers: LayerStack;
  serializer: Serializer | undefined;
}

/** Each container holds its own layers, so that they end with it and with its `reset()`. */
const homeToken = Symbol('json-policy layers');

/** The layers that a container's children follow, which its `reset()` does not tell them of. */
const followed = new WeakMap<DependencyContainer, LayerStack>();

function homeOf(container: DependencyContainer): Home {
  if (container.isRegistered(homeToken)) return container.resolve<Home>(homeToken);
  const parent = parentOf(container);
  const inherited = parent && homeOf(parent).layers;
  if (parent && !followed.has(parent)) followed.set(parent, inherited!);
  const home = { layers: new LayerStack(inherited), serializer: undefined };
  // Unlike a value, a factory outlasts clearInstances().
  container.register(homeToken, { useFactory: () => home });
  return home;
}

/** Layers that were added beside another provider's serializer would be in force for one of the two. */
function assertNoOtherProvider(container: DependencyContainer): void {
  for (let one: DependencyContainer | undefined = container; one; one = parentOf(one)) {
    if (!one.isRegistered(Serializer)) continue;
    if (providerOf(one, Serializer) === serializerProvider) continue;
    throw new PolicyError(
      'This container or an ancestor has a Serializer that addSerialization() did not make. Give its configuration to addSerialization(), or add to it with serializer.register().',
    );
  }
}

const serializerProvider = {
  useFactory(container: DependencyContainer): Serializer {
    assertNoOtherProvider(container);
    const home = homeOf(container);
    if (home.layers.isEmpty) {
      throw new PolicyError('Every registration was removed. Call addSerialization() again.');
    }
    return (home.serializer ??= new Serializer(home.layers));
  },
};

/**
 * Adds a layer to the container's `Serializer`. A child container sees its ancestors' layers and
 * then its own. A factory runs at the serializer's first use, so it may resolve services that are
 * registered later.
 *
 * @example
 * ```ts
 * import 'reflect-metadata';
 * import { container } from 'tsyringe';
 * import { addSerialization } from 'json-policy/tsyringe';
 *
 * addSerialization(container, { naming: 'snake_case' });
 * container.resolve(Serializer).serialize({ firstName: 'Ada' }); // {"first_name":"Ada"}
 * ```
 */
export function addSerialization<const P extends Policies = []>(
  container: DependencyContainer,
  config: Config<unknown, P> | ((container: DependencyContainer) => Config<unknown, P>),
): Registration {
  if (typeof (container as Partial<DependencyContainer> | undefined)?.isRegistered !== 'function') {
    throw new PolicyError('addSerialization() takes a tsyringe container first.');
  }
  assertNoOtherProvider(container);
  const { layers } = homeOf(container);
  const registration =
    typeof config === 'function' ? layers.addFactory(() => config(container)) : layers.add(config);
  if (!container.isRegistered(Serializer)) container.register(Serializer, serializerProvider);
  const former = followed.get(container);
  if (former && former !== layers) followed.set(container, (former.successor = layers));
  return registration;
}
