import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { it } from 'vitest';
import { cases } from './cases.js';

it.for(Object.keys(cases))(
  '%s fits into a heap of 256 MB, on both back ends',
  async (name, { expect, signal }) => {
    const runs = ['never', 'always'].map((compile) =>
      promisify(execFile)(
        process.execPath,
        ['--max-old-space-size=256', 'test/limits/cases.js', name, compile],
        { signal },
      ),
    );
    expect((await Promise.all(runs)).map(({ stdout }) => stdout)).toEqual(['ok\n', 'ok\n']);
  },
);
