import { SerializationError } from '../errors.js';
import { kindOf } from '../support/fault.js';
import { Narrowing, unnarrowed, type Path } from './narrowing.js';

const maxPaths = 256;
const maxLength = 4096;

/** Clients choose the selections. Once this many kilobytes are cached for them, all are dropped. */
const maxKept = 3072;

const recent = new Map<string, Narrowing>();
let kept = 0;

function onGrowth(amount: number): void {
  if ((kept += amount) <= maxKept) return;
  recent.clear();
  kept = 0;
}

const nothing = new Narrowing([[]], 0, undefined, onGrowth);

/** What the option `select` leaves of a root. No error repeats its text. */
export function parseSelection(select: unknown): Narrowing {
  if (typeof select === 'string') return recent.get(select) ?? parseText(select);
  if (select === undefined || select === null) return unnarrowed;
  if (!Array.isArray(select)) throw malformed(kindOf(select));
  if (select.length > maxPaths) throw tooLarge();
  if (select.findIndex((path) => typeof path !== 'string') >= 0)
    throw malformed('a list of something else');
  return select.length > 0 ? parseSelection(select.join()) : nothing;
}

function parseText(text: string): Narrowing {
  if (text.length > maxLength) throw tooLarge();
  const paths: Path[] = text.split(',').map((path) => path.split('.').map((key) => key.trim()));
  if (paths.length > maxPaths) throw tooLarge();
  if (paths.some((path) => path.includes(''))) throw malformed('a path with an empty name');
  onGrowth(2 + text.length / 32);
  const root = new Narrowing([paths], 0, undefined, onGrowth);
  recent.set(text, root);
  return root;
}

function malformed(found: string): SerializationError {
  return new SerializationError(
    'type_mismatch',
    `Expected a selection of fields such as 'id,author.name', but found ${found}`,
  );
}

function tooLarge(): SerializationError {
  return new SerializationError(
    'limit_exceeded',
    `A selection of fields may have at most ${maxPaths} paths and ${maxLength} characters`,
  );
}
