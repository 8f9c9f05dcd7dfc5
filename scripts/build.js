// Builds dist/: one file for each entry point and one for the core, as ESM and as CommonJS.
// With --if-changed it does nothing if dist/ was built from the present sources.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { rollup } from 'rollup';
import { isBuilt, recordBuild } from './build-record.js';
import { entryPoints } from './entry-points.js';
import { droppable } from './droppable.js';

const pathOf = (specifier) => fileURLToPath(import.meta.resolve(specifier));

function compile() {
  // For an earlier target, tsc assigns some classes to top-level variables, which no bundler drops.
  const flags = ['--target', 'esnext', '--declarationDir', 'dist/types'];
  const command = [pathOf('typescript/bin/tsc'), ...flags];
  execFileSync(process.execPath, command, { stdio: 'inherit' });
  // Both formats share one set of declarations, or they would have two unrelated Serializer types.
  writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
  for (const { name, source } of entryPoints) {
    writeFileSync(`dist/${name}.d.ts`, `export * from './types/${source}.js';\n`);
  }
}

/** All that the main entry point loads, so that no other entry point splits it further. */
function modulesOfCore(getModuleInfo) {
  const reached = new Set(getModuleInfo(resolve('build/index.js')).importedIds);
  for (const id of reached) for (const next of getModuleInfo(id).importedIds) reached.add(next);
  return reached;
}

async function bundle() {
  // leven has no CommonJS build, so it goes into ours, with its licence.
  const leven = pathOf('leven');
  const licence = readFileSync(join(dirname(leven), 'license'), 'utf8');
  const graph = await rollup({
    input: Object.fromEntries(entryPoints.map(({ name, source }) => [name, `build/${source}.js`])),
    external: (id) => !/^(\.|\/|\w:\\|build\/|leven$)/.test(id),
    plugins: [
      { name: 'leven', resolveId: (id) => (id === 'leven' ? leven : null) },
      droppable('core.js'),
    ],
  });
  let core;
  for (const [format, extension] of [
    ['es', 'js'],
    ['cjs', 'cjs'],
  ]) {
    await graph.write({
      dir: 'dist',
      format,
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `[name].${extension}`,
      manualChunks: (id, { getModuleInfo }) =>
        (core ??= modulesOfCore(getModuleInfo)).has(id) ? 'core' : undefined,
      minifyInternalExports: false,
      // Jest runs no import().
      dynamicImportInCjs: false,
      generatedCode: 'es2015',
      banner: ({ name }) => (name === 'core' ? `/* Includes leven.\n\n${licence}*/` : ''),
    });
  }
}

/** The programs in package.json's `bin`. They load the library that the user's project has, and so hold none of it. */
async function bundlePrograms() {
  const sources = {
    'json-policy': 'cli/main',
    'json-policy-prisma': 'adapters/prisma/generator/main',
  };
  for (const [name, source] of Object.entries(sources)) {
    const file = `dist/bin/${name}.js`;
    const graph = await rollup({ input: `build/${source}.js`, external: /^node:/ });
    await graph.write({ file, format: 'es', banner: '#!/usr/bin/env node' });
    chmodSync(file, 0o755);
  }
}

if (process.argv.includes('--if-changed') && isBuilt()) process.exit();
for (const folder of ['build', 'dist']) rmSync(folder, { recursive: true, force: true });
compile();
await bundle();
await bundlePrograms();
for (const folder of ['build', 'dist/types/cli', 'dist/types/adapters/prisma/generator'])
  rmSync(folder, { recursive: true });
recordBuild();
