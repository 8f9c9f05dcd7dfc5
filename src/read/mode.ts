import type { Contract } from '../model/contract.js';
import type { Scope } from '../model/scope.js';
import type { PolicyTarget } from '../types/type.js';
import type { Properties } from './members/properties.js';
import type { Occupants } from './occupants.js';

/** The decisions in which reading with `sealed` and without it differ. compose.ts picks the mode. */
export interface Mode {
  propertiesOf(contract: Contract): Properties;
  /** The types whose guards accept a class's instances before they have any input. */
  guardedTypesOf(contract: Contract, scope: Scope): readonly PolicyTarget[];
  /** Stands for no object, and finds the initial values within. Absent where values tell nothing. */
  noOccupants?(scope: Scope): Occupants;
}
