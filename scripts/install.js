// Installs groups of packages from dependencies/, and links them into the root's node_modules.
// The links let every file import them, and let a framework find its drivers and platforms.
// Arguments: the groups. One that is complete and up to date is not installed again.
import { execSync } from 'node:child_process';
import * as fs from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';

const readIfPresent = (file) => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined);
const manifestOf = (folder) => JSON.parse(fs.readFileSync(join(folder, 'package.json'), 'utf8'));

/** `npm install` in the root follows the links, and deletes the packages that it finds nested there. */
function isComplete(folder) {
  const { packages } = JSON.parse(fs.readFileSync(join(folder, 'node_modules/.package-lock.json')));
  return Object.keys(packages).every((path) => fs.existsSync(join(folder, path)));
}

function install(folder) {
  const lock = readIfPresent(join(folder, 'package-lock.json'));
  const installedLock = join(folder, 'node_modules/.installed-lock.json');
  if (readIfPresent(installedLock) === lock && isComplete(folder)) return;
  console.error(`Installing ${folder}`);
  execSync('npm ci --include=dev --loglevel=error', { cwd: folder, stdio: ['ignore', 2, 2] });
  fs.writeFileSync(installedLock, lock);
}

function link(target, path) {
  const existing = fs.lstatSync(path, { throwIfNoEntry: false });
  if (existing?.isSymbolicLink()) return;
  if (existing)
    throw new Error(
      `${path} is in the root install too. Run "npm ci". If it is still there, move it to the root's package.json.`,
    );
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.symlinkSync(relative(dirname(path), target), path, 'junction');
}

function linkPackages(folder) {
  for (const name of Object.keys(manifestOf(folder).devDependencies)) {
    const installed = join(folder, 'node_modules', name);
    link(installed, join('node_modules', name));
    const { bin = {} } = manifestOf(installed);
    const programs = typeof bin === 'string' ? [basename(name)] : Object.keys(bin);
    for (const program of programs)
      link(join(folder, 'node_modules/.bin', program), join('node_modules/.bin', program));
  }
}

for (const group of process.argv.slice(2)) {
  install(join('dependencies', group));
  linkPackages(join('dependencies', group));
}
