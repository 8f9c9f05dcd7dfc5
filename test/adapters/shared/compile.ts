import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

/** Type-checks a program beside the generated modules, where `json-policy` is the build. Gives its errors and its cost. */
export function compile(name, code) {
  const folder = 'test/adapters/shared/generated';
  const file = `${folder}/${name}.ts`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, code);
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const options =
    '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2022 --types node --extendedDiagnostics';
  const { stdout } = spawnSync(process.execPath, [tsc, ...options.split(' '), file], {
    encoding: 'utf8',
  });
  return {
    errors: stdout.split('\n').filter((line) => line.includes('error TS')),
    instantiations: Number(/Instantiations: +(\d+)/.exec(stdout)?.[1]),
  };
}
