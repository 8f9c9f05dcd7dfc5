// Runs the tests of one integration. Arguments: its name, such as drizzle or nestjs, and any for Vitest.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';

const [name, ...vitestArguments] = process.argv.slice(2);
const folders = new Map(
  ['test/adapters', 'test/web'].flatMap((parent) =>
    readdirSync(parent).map((child) => [child, `${parent}/${child}/`]),
  ),
);
folders.delete('shared');
if (!folders.has(name)) {
  console.error(`Name one of these integrations: ${[...folders.keys()].join(', ')}.`);
  process.exit(2);
}

function run(...args) {
  const env = { ...process.env, ORM: name };
  const { status } = spawnSync(process.execPath, args, { env, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const isOrm = existsSync(`test/adapters/shared/stacks/${name}.ts`);
const sharedTests = isOrm ? ['test/adapters/shared/scenarios', 'test/sealed/orms'] : [];

run('scripts/install.js', 'integrations', 'examples');
run('scripts/build.js', '--if-changed');
if (name === 'prisma') run('test/adapters/shared/generate-prisma.js');
run(
  'node_modules/vitest/vitest.mjs',
  'run',
  '--mode=build',
  folders.get(name),
  ...sharedTests,
  ...vitestArguments,
);
