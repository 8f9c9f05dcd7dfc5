// tsyringe has no public way up to a parent, nor to a registration, and its look-ups stop at the nearest.
import type { DependencyContainer } from 'tsyringe';

interface Insides {
  readonly parent?: DependencyContainer;
  readonly _registry: { get(token: unknown): { provider: unknown } | null };
}

export function parentOf(container: DependencyContainer): DependencyContainer | undefined {
  return (container as unknown as Insides).parent;
}

/** The provider that this very container has for a token. */
export function providerOf(container: DependencyContainer, token: unknown): unknown {
  return (container as unknown as Insides)._registry.get(token)?.provider;
}
