// Makes Node.js take compiled code for the source files, which keep their own paths for `import.meta` and `__dirname`.
import * as nodeModule from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Compiled } from './compiler.js';

type Loaded = { format: string; source?: string; shortCircuit: true };

/** The same as the hook below, for a version of Node.js that runs hooks only in a thread of their own. */
const threadedHooks = `let sources;
export const initialize = (given) => void (sources = given);
export const load = (url, context, next) => sources.get(url) ?? next(url, context);`;

export async function runCompiled(entry: string, compiled: Compiled): Promise<unknown> {
  const require = nodeModule.createRequire(entry);
  for (const ending of ['.ts', '.cts', '.tsx'])
    require.extensions[ending] = (module, file) =>
      (module as unknown as { _compile(code: string, file: string): void })._compile(
        compiled.get(file)!.code,
        file,
      );
  if (!compiled.get(entry)!.isModule) return { default: require(entry) };

  const sources = new Map<string, Loaded>();
  for (const [file, { code, isModule }] of compiled)
    sources.set(pathToFileURL(file).href, {
      format: isModule ? 'module' : 'commonjs',
      source: code,
      shortCircuit: true,
    });
  const { registerHooks } = nodeModule as { registerHooks?: (hooks: object) => void };
  if (registerHooks)
    registerHooks({
      load: (url: string, context: object, next: (url: string, context: object) => Loaded) =>
        sources.get(url) ?? next(url, context),
    });
  else
    nodeModule.register(`data:text/javascript,${encodeURIComponent(threadedHooks)}`, {
      data: sources,
    });
  return import(pathToFileURL(entry).href);
}
