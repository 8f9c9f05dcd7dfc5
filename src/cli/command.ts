import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { Failure } from './failure.js';
import { loadDefinition } from './loading/load.js';
import { differingLines, readNormalised, writeWhole } from './output.js';
import { newlyExposed } from './report/changes.js';
import { reportFile } from './report/file.js';
import { typesFile } from './types/file.js';

const usage = `Usage: json-policy <command> <module> [--out <file>] [--check]

The module is JavaScript or TypeScript. Its default export is a result of codecs().

Commands:
  types    Write the TypeScript types of what each codec writes and reads.
  report   Write a Markdown table for each type: what is written, and what can be set.

Options:
  -o, --out <file>  Write to this file, and not to the standard output.
      --check       Change nothing, and tell whether that file is up to date.
  -h, --help        Show this text.
  -v, --version     Show the version.

Exit codes: 0 for success, 1 if --check finds the file out of date, 2 for any other failure.
`;

const options = {
  out: { type: 'string', short: 'o' },
  check: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

/** What to print, and how to end. */
export interface Outcome {
  readonly exitCode: number;
  readonly stdout?: string;
  readonly stderr?: string;
}

const misuse = (problem: string): Failure => new Failure(`${problem}\nSee json-policy --help.`);

function parse(
  args: string[],
): ReturnType<typeof parseArgs<{ options: typeof options; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw misuse((error as Error).message);
  }
}

export async function runCommand(args: string[]): Promise<Outcome> {
  const { values, positionals } = parse(args);
  if (values.help) return { exitCode: 0, stdout: usage };
  if (values.version) return { exitCode: 0, stdout: `${ownVersion()}\n` };
  const [command, module, surplus] = positionals;
  const { out, check } = values;
  if (command === undefined) return { exitCode: 2, stderr: usage };
  if (command !== 'types' && command !== 'report')
    throw misuse(`Unknown command '${command}'. There are types and report.`);
  if (module === undefined || surplus !== undefined) throw misuse(`${command} takes one module.`);
  if (check && out === undefined) throw misuse('--check needs --out, the file to compare with.');
  if (out !== undefined && isSameFile(out, module)) throw misuse('--out names the module itself.');

  const definition = await loadDefinition(module);
  const text = command === 'types' ? typesFile(definition) : reportFile(definition);
  if (out === undefined) return { exitCode: 0, stdout: text };
  const former = readNormalised(out);
  if (former === text) return { exitCode: 0, stdout: `${out} is up to date.\n` };
  if (!check) {
    if (former && /^(import|export (default|const|function|class))\b/m.test(former))
      throw misuse(`${out} holds source code. Name another file, or delete it first.`);
    writeWhole(out, text);
    return { exitCode: 0, stdout: `Wrote ${out}.\n` };
  }
  const findings =
    former === undefined
      ? []
      : [
          ...(command === 'report' ? newlyExposed(former, text) : []),
          ...differingLines(former, text),
        ];
  const advice = `${out} is ${former === undefined ? 'missing' : 'out of date'}. Run: json-policy ${command} ${module} --out ${out}`;
  return { exitCode: 1, stderr: `${[...findings, advice].join('\n')}\n` };
}

const isSameFile = (...files: [string, string]): boolean =>
  files.every(existsSync) && realpathSync(files[0]) === realpathSync(files[1]);

function ownVersion(): string {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}
