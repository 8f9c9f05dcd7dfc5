// Writes the code blocks of the given pages that name a file, as in "```ts api.ts", into the current folder.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

for (const page of process.argv.slice(2)) {
  for (const [, file, code] of readFileSync(page, 'utf8').matchAll(
    /^```tsx? (\S+)\n(.*?)^```/gms,
  )) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, code);
  }
}
