// Makes the Prisma clients and token modules that the tests and the manual's code import.
import { rmSync } from 'node:fs';
import { generate } from './prisma-cli.js';

rmSync('test/adapters/shared/generated', { recursive: true, force: true });
for (const name of ['shared/prisma/schema', 'prisma/postgres', 'prisma/mysql', 'prisma/mongodb'])
  generate(`test/adapters/${name}.prisma`);
