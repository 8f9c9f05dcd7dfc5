import { typesOfFresh } from '../../model/classes.js';
import type { Mode } from '../../read/mode.js';
import { none } from '../../support/objects.js';
import { PresentValues } from './present-values.js';
import { guessProperties } from './properties.js';
import { factsOfContract } from './suggested-types.js';

/** Reading without `sealed`: instances and their values tell what no rule does. */
export const guessingReads: Mode = {
  propertiesOf: guessProperties,
  // An ORM's record shows its type without any data.
  guardedTypesOf(contract, scope) {
    const { sample, isRecord } = factsOfContract(contract);
    return isRecord ? typesOfFresh(sample!, scope) : none;
  },
  noOccupants: (scope) => new PresentValues(none, scope),
};
