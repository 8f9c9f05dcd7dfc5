// Remembers which sources dist/ was built from, so that the tests need not build it again.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const record = 'node_modules/.cache/json-policy-build';

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile());

function hashOf(files) {
  const hash = createHash('sha256');
  for (const file of files.sort()) hash.update(`\0${file}\0`).update(readFileSync(file));
  return hash.digest('hex');
}

// The hash is taken before the build starts, so an edit during the build counts as a change.
const settings = ['package.json', 'tsconfig.json'];
const sources = hashOf([...filesIn('src'), ...filesIn('scripts'), ...settings]);
const presentState = () => `${sources} ${hashOf(filesIn('dist'))}`;

export const isBuilt = () =>
  existsSync('dist') && existsSync(record) && readFileSync(record, 'utf8') === presentState();

export function recordBuild() {
  mkdirSync(dirname(record), { recursive: true });
  writeFileSync(record, presentState());
}
