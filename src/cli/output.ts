import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { Failure } from './failure.js';

/** A file's text without what git and editors add: CRLF line ends and a byte order mark. Nothing if there is no file. */
export function readNormalised(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8')
      .replace(/^\uFEFF/, '')
      .replaceAll('\r\n', '\n');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw new Failure(`Cannot read ${file}: ${(error as Error).message}`);
  }
}

/** Replaces the file at one stroke, so that a failure leaves the former one. */
export function writeWhole(file: string, text: string): void {
  const target = existsSync(file) ? realpathSync(file) : file;
  const draft = `${target}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(draft, text);
    renameSync(draft, target);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft);
    throw new Failure(`Cannot write ${file}: ${(error as Error).message}`);
  }
}

const maxLines = 40;

/** The lines that only one of two texts has, each after the heading or declaration that it belongs to. */
export function differingLines(former: string, present: string): string[] {
  const [before, after] = [former, present].map(linesByOwner) as [string[], string[]];
  const only = (lines: string[], others: Set<string>, sign: string): string[] =>
    lines.filter((line) => !others.has(line)).map((line) => `${sign} ${line}`);
  const lines = [...only(before, new Set(after), '-'), ...only(after, new Set(before), '+')];
  return lines.length > maxLines
    ? [...lines.slice(0, maxLines), `and ${lines.length - maxLines} more lines`]
    : lines;
}

function linesByOwner(text: string): string[] {
  let owner = '';
  return text.split('\n').flatMap((line) => {
    owner =
      /^(?:## |export interface |export type (?=\S+ =))(.+?)(?: [{=].*)?$/.exec(line)?.[1] ?? owner;
    return /\w/.test(line) ? [owner ? `${owner}: ${line.trim()}` : line] : [];
  });
}
