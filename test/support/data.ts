import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** Public corpora that the repository does not hold. See docs/CONTRIBUTING.md. */
const folder = resolve(process.env.JSON_POLICY_DATA ?? '../shared/data');

export const hasData = existsSync(folder);
export const dataPath = (name) => join(folder, name);
export const readData = (name) => readFileSync(dataPath(name), 'utf8');
