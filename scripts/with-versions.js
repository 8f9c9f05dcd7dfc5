// Prints each package with the version range that this project uses, for `npm install`. Arguments: their names.
import { readdirSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const groups = readdirSync(new URL('dependencies', root)).map((name) => `dependencies/${name}`);
const ranges = Object.assign(
  {},
  ...['.', ...groups].map(
    (folder) => JSON.parse(readFileSync(new URL(`${folder}/package.json`, root))).devDependencies,
  ),
);
for (const name of process.argv.slice(2)) console.log(`${name}@${ranges[name]}`);
