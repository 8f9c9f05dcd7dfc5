// Writes policy-document.schema.json anew from the loader. Run it after a change to a document's keys.
// It needs Prettier, which `node scripts/install.js tools` installs.
import { writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { format } from 'prettier';

const entryPoints = ['src/config/document.ts'];
const [{ text }] = buildSync({
  entryPoints,
  bundle: true,
  format: 'esm',
  write: false,
}).outputFiles;
const { documentSchema } = await import(`data:text/javascript,${encodeURIComponent(text)}`);
const options = { parser: 'json', printWidth: 100 };
writeFileSync(
  'policy-document.schema.json',
  await format(JSON.stringify(documentSchema()), options),
);
