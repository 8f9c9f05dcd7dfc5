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
  const file = realpathSync(path);
  let exported: unknown;
  let runner: Runner | undefined = runAsItIs;
  try {
    runner = runnerFor(file);
    exported = await (runner ?? runAsItIs)(file);
    // CommonJS puts a default export one level deeper, and can await only within a promise.
    for (let level = 0; level < 2 && !Object(exported)[definitionKey]; level++)
      exported = await Object(exported).default;
  } catch (cause) {
    const cure = !runner
      ? ' Without tsx or TypeScript 5 or 6, Node.js runs it by itself, which few projects suit. Install tsx.'
      : '';
    throw new Failure(`Cannot load ${path}.${cure}`, { cause });
  }
  const definition = Object(exported)[definitionKey] as Definition | undefined;
  if (!definition)
    throw new Failure(
      `The default export of ${path} must be a result of codecs(), from json-policy/codecs.`,
    );
  return definition;
}

type Runner = (file: string) => Promise<unknown>;

const runAsItIs: Runner = (file) => import(pathToFileURL(file).href);

/** TypeScript is run by what the project has: a loader that is active, tsx, or its own compiler. Nothing if it has none. */
function runnerFor(file: string): Runner | undefined {
  if (!/\.[cm]?tsx?$/.test(file) || hasLoader()) return runAsItIs;
  const tsx = installed('tsx', file);
  const compiler = compilerFor(file, installed('typescript', file));
  // tsx cannot emit the metadata that TypeORM and NestJS read from decorators.
  if (compiler && (!tsx || compiler.emitsMetadata))
    return () => runCompiled(file, compiler.compile());
  return tsx === undefined ? undefined : () => runAsItIs(tsx).then(() => runAsItIs(file));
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
