import { it } from 'vitest';
import { engines } from '../shared/engines.js';
import { checkRoundTrip } from './round-trip.js';

it.runIf(engines.mariadb)('a row that is updated with its own output stays as it is', () =>
  checkRoundTrip('mariadb'),
);
