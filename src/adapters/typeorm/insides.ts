// TypeORM has no public way to look at a lazy relation without loading it.

/** The field that holds a lazy relation's value, once that is loaded. */
export function valueStoreOf(relation: string): string {
  return `__${relation}__`;
}

/** All the fields in which a lazy relation keeps its state. */
export function storesOf(relation: string): string[] {
  return [valueStoreOf(relation), `__has_${relation}__`, `__promise_${relation}__`];
}
