import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';

/** Prisma 6 demands a URL in the schema, and Prisma 7 refuses one. */
function addUrl(schema) {
  const text = readFileSync(schema, 'utf8');
  if (!text.includes('url ='))
    writeFileSync(schema, text.replace('datasource db {', '$&\n  url = env("DATABASE_URL")'));
}

/** Runs `prisma generate`, with settings that keep it offline. */
export function generate(schema) {
  // npm puts the programs of installed packages on the path, but not those of the package itself.
  const programs = mkdtempSync(join(tmpdir(), 'json-policy-'));
  const built = resolve('dist/bin/json-policy-prisma.js');
  if (existsSync(built)) symlinkSync(built, join(programs, 'json-policy-prisma'));
  const env = {
    ...process.env,
    PATH: [programs, resolve('node_modules/.bin'), process.env.PATH].join(delimiter),
    CHECKPOINT_DISABLE: '1',
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    PRISMA_QUERY_ENGINE_LIBRARY: process.execPath,
  };
  const require = createRequire(import.meta.url);
  if (require('prisma/package.json').version.startsWith('6.')) addUrl(schema);
  const prisma = require.resolve('prisma/build/index.js');
  try {
    execFileSync(process.execPath, [prisma, 'generate', '--schema', schema], {
      env,
      stdio: 'pipe',
    });
  } finally {
    rmSync(programs, { recursive: true });
  }
}
