// Most of PGlite's start-up goes into creating an empty database, so that is done once and saved.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';

// The file lies within the package, so it goes when another version is installed.
// A database remembers the time zone that it was created in, so each zone has its own file.
const folder = dirname(createRequire(import.meta.url).resolve('@electric-sql/pglite'));
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
const file = join(folder, `empty-${encodeURIComponent(zone)}${new Date().getTimezoneOffset()}.tar`);

async function saveEmptyDatabase() {
  const pglite = await PGlite.create();
  const archive = await pglite.dumpDataDir('none');
  await pglite.close();
  // Other tests run at the same time, and must never see half a file.
  const unfinished = `${file}.${process.pid}`;
  writeFileSync(unfinished, Buffer.from(await archive.arrayBuffer()));
  renameSync(unfinished, file);
}

/** Starts an empty PostgreSQL in memory. */
export async function startPglite(options = {}) {
  if (!existsSync(file)) await saveEmptyDatabase();
  return PGlite.create({ ...options, loadDataDir: new Blob([readFileSync(file)]) });
}
