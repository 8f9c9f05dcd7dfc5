import type { Relation } from '../policy/callbacks.js';

/** How a property is stored, as far as an ORM's adapter or `asRelation` has said. resolve/storage.ts works it out. */
export interface Storage {
  /**
   * - `relation`: holds other rows, which a query may leave out.
   * - `foreignKey`: refers to another row, and can hold its bare key. So it is a column.
   * - `transient`: the adapter lists the model's columns, and this property is not among them.
   * - `value`: any other property.
   */
  readonly kind: 'value' | 'foreignKey' | 'relation' | 'transient';
  /** The options of `asRelation`, for a relation or a foreign key. */
  readonly relation: Relation | undefined;
  /** Whether a `policyFactory` declared the type. Such a property may be an accessor that only loads a value. */
  readonly isFromFactory: boolean;
  /** Whether an adapter's list of columns has the property, and so knows if it can be null. */
  readonly isListedByAdapter: boolean;
  /** Whether each row that is loaded whole has a value or null there. */
  readonly isInEveryRow: boolean;
}

export const plainStorage: Storage = Object.freeze({
  kind: 'value',
  relation: undefined,
  isFromFactory: false,
  isListedByAdapter: false,
  isInEveryRow: false,
});
