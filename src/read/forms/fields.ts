// The fields of a form or a query string. A key is split only as far as the declared types lead, so
// that a name with a dot in it stays whole.
import type { Settings } from '../../model/options.js';
import { Fault } from '../../support/fault.js';
import {
  addToList,
  isObject,
  isPlainObject,
  prototypeOf,
  type Members,
} from '../../support/objects.js';
import { classOf } from '../../types/runtime-type.js';
import type { ReadState } from '../state.js';

/** A value, and what is left of its key. */
export interface Field {
  /** Absent where the value stands at this very place. */
  readonly key: string | undefined;
  readonly value: unknown;
}

export function isForm(input: unknown): input is Iterable<[string, unknown]> {
  return (
    !isPlainObject(input) &&
    / (FormData|URLSearchParams)]/.test(Object.prototype.toString.call(input))
  );
}

/** Parsers such as Fastify's give their records an empty prototype of their own. */
export function isRecord(value: unknown): value is Members {
  return isObject(value) && (isPlainObject(value) || classOf(prototypeOf(value)) === Object);
}

export function fieldsOfForm(
  form: Iterable<[string, unknown]>,
  { maxInputLength }: Settings,
): Field[] {
  let length = 0;
  return Array.from(form, ([key, value]) => {
    length += key.length + (typeof value === 'string' ? value.length : 0);
    if (length <= maxInputLength) return { key, value };
    throw tooLong(maxInputLength);
  });
}

/** The same for a record of strings, such as `request.query`. It is one field, which the reader opens. */
export function fieldsOfRecord(record: unknown, { maxInputLength }: Settings): Field[] {
  let length = 0;
  const containers = new Set<object>([[record]]);
  for (const container of containers) {
    for (const [key, value] of Object.entries(container)) {
      length +=
        (Array.isArray(container) ? 0 : key.length) +
        (typeof value === 'string' ? value.length : 0);
      if (length > maxInputLength) throw tooLong(maxInputLength);
      if (Array.isArray(value) || isRecord(value)) containers.add(value);
    }
  }
  return [{ key: undefined, value: record }];
}

function tooLong(maxInputLength: number): Fault {
  return new Fault('limit_exceeded', `The form is longer than maxInputLength (${maxInputLength})`);
}

/** The first step of `a.b`, `a[b]` or `[a][b]`, and the rest. A malformed key is one step. */
export function split(key: string): [step: string, rest: string | undefined] {
  const [head, step] =
    /^\[([^[\]]*)](?:$|\.|(?=\[))/.exec(key) ?? /^([^.[]+)(?:\.|(?=\[))/.exec(key) ?? [];
  if (head === undefined || (head === key && key.endsWith('.'))) return [key, undefined];
  return [step!, head === key ? undefined : key.slice(head.length)];
}

/** Opens the lists, or else the records, that a parser has made already. */
export function opened(
  fields: readonly Field[],
  kind: 'lists' | 'records',
  state: ReadState,
): Field[] {
  return fields.flatMap((field): Field | Field[] => {
    const { key, value } = field;
    if (key !== undefined || !(kind === 'lists' ? Array.isArray(value) : isRecord(value)))
      return field;
    state.enter(value as object);
    state.leave();
    if (Array.isArray(value)) return value.map((item: unknown) => ({ key, value: item }));
    return Object.entries(value as Members).map(([name, member]) => ({ key: name, value: member }));
  });
}

/** The fields under each first step of their keys. `stepOf` splits one key. */
export function grouped(fields: readonly Field[], stepOf: typeof split): Map<string, Field[]> {
  const groups = new Map<string, Field[]>();
  for (const { key, value } of fields) {
    const [step, rest] = stepOf(key!);
    addToList(groups, step, { key: rest, value });
  }
  return groups;
}

/** The fields of each item of a list. An index only gives the order, so that none can make a list long. */
export function itemsAmong(given: readonly Field[], state: ReadState): Field[][] {
  const items: Field[][] = [];
  const indexed: Field[] = [];
  for (const field of given) {
    if (field.key === undefined && isRecord(field.value)) {
      for (const one of opened([field], 'records', state)) indexed.push(one);
    } else if (field.key === undefined || field.key === '[]') {
      for (const one of opened([{ key: undefined, value: field.value }], 'lists', state))
        items.push([one]);
    } else indexed.push(field);
  }
  const groups = [...grouped(indexed, split)];
  if (groups.some(([index]) => !/^(0|[1-9]\d*)$/.test(index)))
    throw new Fault(
      'type_mismatch',
      'Expected a list, whose keys are repeated or have an index such as [0]',
    );
  if (groups.length === 0) return items;
  if (items.length > 0) throw repeatedKey();
  return groups
    .sort(([a], [b]) => a.length - b.length || (a < b ? -1 : 1))
    .map(([, fields]) => fields);
}

export function repeatedKey(): Fault {
  return new Fault('name_conflict', 'Several fields stand for this one value. Send one of them');
}
