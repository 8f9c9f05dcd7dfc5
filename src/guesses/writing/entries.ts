import { isMap, isObject, isPlainObject, type Members } from '../../support/objects.js';
import { Declaration } from '../../types/declaration.js';
import { jsonSchemaOf } from '../../types/described-schemas.js';
import type { StandardSchema } from '../../types/type.js';
import type { WriteState } from '../../write/state.js';
import { shown, type Judge } from '../../write/values/verdicts.js';
import type { Place } from '../../write/writer.js';
import { traceOf } from './notes.js';
import { verdictOnCopy } from './results.js';
import { secretAmong, undecidedSecret } from './review.js';
import type { Trace } from './trace.js';

/** Gives an entry that a callback has copied the rule of its original, and applies `strict` where keys are no data. */
export function judgeEntries(
  dictionary: object,
  entries: Members,
  place: Place,
  state: WriteState,
): Judge | undefined {
  const trace = traceOf(state);
  const { info } = place.declared;
  const schema = state.settings.strict && info.form === 'schema' && info.schema;
  if (!trace && !schema) return undefined;
  const { scope } = state;
  const { secrets } = scope;
  return (key) => {
    if (entries[key] === undefined) return shown;
    const named = secrets.named(key);
    const mayBeCopy =
      trace && (secrets.includesUnnamed || named.length > 0) && !trace.isOriginal(dictionary);
    const verdict = mayBeCopy ? verdictOnCopy(entries, key, state) : null;
    if (verdict !== null) return verdict;
    const secret = state.settings.strict && secretAmong(named, scope);
    if (!secret) return shown;
    if (schema ? !listsKey(schema, key) : isAddedToExtension(dictionary, key, trace!))
      throw undecidedSecret(secret);
    return shown;
  };
}

/** Whether a callback has put the key among the extension data, where it passes for a member of the model. */
function isAddedToExtension(dictionary: object, key: string, { result, inputs }: Trace): boolean {
  const { value: owner, type } = inputs[0]!;
  if (dictionary !== result || type instanceof Declaration || type.extensionData === undefined)
    return false;
  const member = type.member(type.extensionData);
  if (!member.adjust.serialize) return false;
  const held = member.valueOn(owner as object);
  return !(isMap(held) ? held.has(key) : isObject(held) && key in held);
}

const listedKeys = new WeakMap<StandardSchema, Set<string> | 'any'>();

/** Standard Schema has no list of keys. One is taken from its JSON Schema, or else from its own data. */
function listsKey(schema: StandardSchema, key: string): boolean {
  if (!listedKeys.has(schema)) listedKeys.set(schema, keysWithin(schema));
  const keys = listedKeys.get(schema)!;
  return keys === 'any' || keys.has(key);
}

function keysWithin(schema: StandardSchema): Set<string> | 'any' {
  const keys = new Set<string>();
  const reached = new Set<object>([jsonSchemaOf(schema, 'output') ?? schema]);
  for (const part of reached as Set<Members>) {
    const list = part.properties ?? part.entries ?? part.shape;
    if (isPlainObject(list)) for (const key of Object.keys(list)) keys.add(key);
    for (const inner of [list, ...Object.values(part)]) if (isObject(inner)) reached.add(inner);
  }
  // A schema that names no key describes a dictionary, whose keys are data.
  return keys.size > 0 ? keys : 'any';
}
