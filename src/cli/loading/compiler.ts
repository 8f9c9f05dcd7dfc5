// Compiles a module and all that it imports with the project's own TypeScript, in memory and with no type check.
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type TypeScript from 'typescript';

/** The JavaScript for each source file, by that file's path. Its imports of other source files are absolute. */
export type Compiled = Map<string, { readonly code: string; readonly isModule: boolean }>;

/** Nothing where TypeScript is not installed, or is version 7, which has no such interface. */
export function compilerFor(entry: string, installed: string | undefined): Compiler | undefined {
  const ts = installed && (createRequire(entry)(installed) as typeof TypeScript);
  return ts && typeof ts.createProgram === 'function' ? new Compiler(ts, entry) : undefined;
}

class Compiler {
  readonly #options: TypeScript.CompilerOptions;

  constructor(
    readonly ts: typeof TypeScript,
    readonly entry: string,
  ) {
    const config = ts.findConfigFile(dirname(entry), ts.sys.fileExists);
    const host = {
      ...ts.sys,
      onUnRecoverableConfigFileDiagnostic: (problem: TypeScript.Diagnostic) =>
        this.#fail([problem]),
    };
    const own = config ? ts.getParsedCommandLineOfConfigFile(config, {}, host)!.options : {};
    this.#options = {
      ...(own.module === undefined &&
        own.moduleResolution === undefined && { module: ts.ModuleKind.NodeNext }),
      target: ts.ScriptTarget.ES2022,
      ...own,
      ...{
        noEmit: false,
        noEmitOnError: false,
        emitDeclarationOnly: false,
        declaration: false,
        composite: false,
        incremental: false,
      },
      ...{
        sourceMap: false,
        allowJs: false,
        rewriteRelativeImportExtensions: false,
        types: [],
        outDir: undefined,
        outFile: undefined,
      },
    };
  }

  get emitsMetadata(): boolean {
    return this.#options.emitDecoratorMetadata === true;
  }

  compile(): Compiled {
    const program = this.ts.createProgram([this.entry], this.#options);
    const emitted = new Map<string, string>();
    for (const source of program.getSourceFiles()) {
      if (source.isDeclarationFile || source.fileName.endsWith('.json')) continue;
      const problems = program.getSyntacticDiagnostics(source);
      if (problems.length > 0) this.#fail(problems);
      program.emit(source, (_name, code) => emitted.set(resolve(source.fileName), code));
    }
    return new Map([...emitted].map(([file, code]) => [file, this.#linked(file, code, emitted)]));
  }

  /** Node.js knows neither `paths`, nor imports without an ending, nor `.js` for `.ts`. */
  #linked(
    file: string,
    emittedCode: string,
    emitted: ReadonlyMap<string, string>,
  ): { code: string; isModule: boolean } {
    const { ts } = this;
    const isModule = ts.isExternalModule(
      ts.createSourceFile('module.js', emittedCode, ts.ScriptTarget.Latest),
    );
    let code = emittedCode;
    for (const { fileName: specifier, pos } of ts
      .preProcessFile(code, true, true)
      .importedFiles.toReversed()) {
      const found = ts.resolveModuleName(specifier, file, this.#options, ts.sys).resolvedModule
        ?.resolvedFileName;
      if (!found || !emitted.has(resolve(found))) continue;
      const target = isModule ? pathToFileURL(found).href : resolve(found);
      code = code.slice(0, pos) + JSON.stringify(target) + code.slice(pos + specifier.length + 2);
    }
    return { code, isModule };
  }

  #fail(problems: readonly TypeScript.Diagnostic[]): never {
    const host = {
      getCanonicalFileName: String,
      getCurrentDirectory: process.cwd,
      getNewLine: () => '\n',
    };
    throw this.ts.formatDiagnostics(problems, host).trimEnd();
  }
}
