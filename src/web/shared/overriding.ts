/** Gives an object other members for a while, and returns what puts its own back. */
export function overriding(object: object, members: Readonly<Record<string, unknown>>): () => void {
  const own = Object.keys(members).map(
    (key) => [key, Object.getOwnPropertyDescriptor(object, key)] as const,
  );
  for (const [key, value] of Object.entries(members))
    Object.defineProperty(object, key, { value, configurable: true, writable: true });
  return () => {
    for (const [key, descriptor] of own) {
      if (descriptor) Object.defineProperty(object, key, descriptor);
      else Reflect.deleteProperty(object, key);
    }
  };
}
