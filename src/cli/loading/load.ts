import { realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { definitionKey, type Definition } from '../../codecs/definition.js';
import { Failure } from '../failure.js';
import { compilerFor } from './compiler.js';
import { runCompiled } from './run-compiled.js';

/** Runs the module, and gives what its default export was made from. */
export async function loadDefinition(path: string): Promise<Definition> {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile())
    throw new Failure(`There is no file ${path}.`);
  let exported: unknown;
  try {
    exported = await run(realpathSync(path));
    // CommonJS puts a default export one level deeper, and can await only within a promise.
    for (let level = 0; level < 2 && !Object(exported)[definitionKey]; level++)
      exported = await Object(exported).default;
  } catch (cause) {
    const isUnknownLanguage = Object(cause).code === 'ERR_UNKNOWN_FILE_EXTENSION';
    const cure = isUnknownLanguage ? ' Install tsx, or name the compiled JavaScript.' : '';
    throw new Failure(`Cannot load ${path}.${cure}`, { cause });
  }
  const definition = Object(exported)[definitionKey] as Definition | undefined;
  if (!definition)
    throw new Failure(
      `The default export of ${path} must be a result of codecs(), from json-policy/codecs.`,
    );
  return definition;
}

/** TypeScript is run by what the project has: a loader that is active, tsx, its own compiler, or else Node.js itself. */
async function run(file: string): Promise<unknown> {
  const url = pathToFileURL(file).href;
  if (!/\.[cm]?tsx?$/.test(file) || hasLoader()) return import(url);
  const tsx = installed('tsx', file);
  const compiler = compilerFor(file, installed('typescript', file));
  // tsx cannot emit the metadata that TypeORM and NestJS read from decorators.
  if (compiler && (!tsx || compiler.emitsMetadata)) return runCompiled(file, compiler.compile());
  if (tsx) await import(pathToFileURL(tsx).href);
  return import(url);
}

function hasLoader(): boolean {
  const options = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
  return (
    'Bun' in globalThis ||
    'Deno' in globalThis ||
    /\b(tsx|ts-node|jiti|swc-node|esbuild-register|ts-blank-space)\b/.test(options)
  );
}

function installed(name: string, from: string): string | undefined {
  try {
    return createRequire(from).resolve(name);
  } catch {
    return undefined;
  }
}
