import { it } from 'vitest';

import { checkRoundTrip } from './round-trip.js';

it('a row that is updated with its own output stays as it is', () => checkRoundTrip('postgres'));
