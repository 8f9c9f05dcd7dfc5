import { readFileSync } from 'node:fs';

const { exports } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));

/** Each entry point: how users import it, its file in dist/, and its file in src/, both without extension. */
export const entryPoints = Object.entries(exports)
  .filter(([, conditions]) => conditions.require)
  .map(([path, { require }]) => ({
    specifier: `json-policy${path.slice(1)}`,
    name: path.slice(2) || 'index',
    source: require.types.match(/types\/(.*)\.d\.ts$/)[1],
  }));
