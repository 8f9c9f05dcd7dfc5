// Prints how much longer ten times the input takes. Argument: the name of a workload.
import { growing } from '../limits/growth.js';
import { measure } from './measure.js';

const [workFor, size] = growing[process.argv[2]];
const jobOf =
  (count, work = workFor(count, { onDoubt() {} })) =>
  () =>
    work() ?? true;
const { usual, tenfold } = measure({ usual: jobOf(size), tenfold: jobOf(10 * size) });
console.log(JSON.stringify({ ratio: tenfold / usual }));
