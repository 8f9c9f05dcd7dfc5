import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';

const importsOf = (file) =>
  [...readFileSync(file, 'utf8').matchAll(/from '(\.[^']+)\.js'/g)].map(([, path]) =>
    join(dirname(file), `${path}.ts`),
  );

it.each(['write', 'read', 'text', 'guesses'])('no file of src/%s leads back to itself', (stage) => {
  const files = readdirSync(join('src', stage), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join('src', stage, name));
  const inCircles = files.filter((file) => {
    const reached = new Set(importsOf(file));
    for (const other of reached) for (const next of importsOf(other)) reached.add(next);
    return reached.has(file);
  });
  expect(files.length).toBeGreaterThan(2);
  expect(inCircles).toEqual([]);
});
