import { it } from 'vitest';
import { engines } from '../shared/engines.js';
import { checkRoundTrip } from './round-trip.js';

for (const engine of ['mysql', 'mariadb']) {
  it.runIf(engines[engine])(
    `a row that is updated with its own output stays as it is (${engine})`,
    () => checkRoundTrip('mysql', engine),
  );
}
