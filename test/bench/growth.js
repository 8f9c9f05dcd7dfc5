// Prints how much longer ten times the input takes. Argument: the name of a workload.
import { growing } from '../limits/growth.js';
import { measure, measureAsync } from './measure.js';

const [workFor, size] = growing[process.argv[2]];
const jobOf =
  (count, work = workFor(count, { onDoubt() {} })) =>
  () =>
    work() ?? true;
const jobs = { usual: jobOf(size), tenfold: jobOf(10 * size) };
const isAsync = jobs.usual() instanceof Promise;
const { usual, tenfold } = isAsync ? await measureAsync(jobs) : measure(jobs);
console.log(JSON.stringify({ ratio: tenfold / usual }));
