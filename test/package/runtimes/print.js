// The program that Bun and Deno run.
import { runChecks } from './smoke.js';

let generatedFunctions = 0;
function generate(original, args) {
  if (args.at(-1)) generatedFunctions++;
  return original(...args);
}
// Bun turns `new Function()` into a plain call.
globalThis.Function = new Proxy(Function, {
  construct: generate,
  apply: (original, _this, args) => generate(original, args),
});

const failures = await runChecks();
if (generatedFunctions === 0) failures.push('no code was generated');
console.log(JSON.stringify(failures));
