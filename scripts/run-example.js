// Runs one example from its source and the library's, so that nothing has to be built first. Arguments: its main file, and its own.
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { entryPoints } from './entry-points.js';

const [main] = process.argv.splice(2, 1);
const outfile = `examples/dist/bundled/${main.replace(/\W/g, '-')}.js`;
buildSync({
  entryPoints: [main],
  outfile,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  alias: Object.fromEntries(
    entryPoints.map(({ specifier, source }) => [specifier, `./src/${source}.ts`]),
  ),
});
await import(pathToFileURL(outfile));
