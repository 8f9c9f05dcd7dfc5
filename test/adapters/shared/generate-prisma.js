// Makes the Prisma client that the tests and the manual's code import. The settings keep it offline.
import { execFileSync } from 'node:child_process';

execFileSync(
  process.execPath,
  [
    'node_modules/prisma/build/index.js',
    'generate',
    '--schema',
    'test/adapters/shared/prisma/schema.prisma',
  ],
  {
    env: { ...process.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
    stdio: ['ignore', 'ignore', 'inherit'],
  },
);
