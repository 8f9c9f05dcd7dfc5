import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { it } from 'vitest';
import { cases, unsealedOnly } from './cases.js';

const names = Object.keys(cases);

it.for([
  ...names.map((name) => [name, 'unsealed']),
  ...names.filter((name) => !unsealedOnly.includes(name)).map((name) => [name, 'sealed']),
])(
  '%s (%s) fits into a heap of 256 MB, on both back ends',
  async ([name, mode], { expect, signal }) => {
    const runs = ['never', 'always'].map((compile) =>
      promisify(execFile)(
        process.execPath,
        ['--max-old-space-size=256', 'test/limits/cases.js', name, compile, mode],
        { signal },
      ),
    );
    expect((await Promise.all(runs)).map(({ stdout }) => stdout)).toEqual(['ok\n', 'ok\n']);
  },
);
