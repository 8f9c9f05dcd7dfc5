// `parseWith`: a Standard Schema has the last word on a property's value, and may have a default for it.
import type { Member } from '../../model/member.js';
import { isPlainObject, setOwn, type Members } from '../../support/objects.js';
import { at, refuse } from '../issues.js';
import { faultsOf, runSchema } from '../standard-schema.js';
import type { ReadState } from '../state.js';

/** What the member's schemas, each in turn, make of a value that has been read. */
export function parsed({ parsers, subject }: Member, read: unknown, state: ReadState): unknown {
  let result = read;
  for (const parser of parsers) {
    const { value, issues } = runSchema(parser, result);
    if (issues) return refuse(faultsOf(issues, subject, true), state);
    result = value;
  }
  return result;
}

/** The same for an object that a patch has changed, and that stays the same object. It loses what the patch has sent and a schema strips. */
export function parseInPlace(
  member: Member,
  merged: Members,
  patch: Members,
  state: ReadState,
): void {
  const result = parsed(member, merged, state);
  if (result === merged || !isPlainObject(result)) return;
  for (const key of Object.keys(patch)) if (!Object.hasOwn(result, key)) delete merged[key];
  for (const [key, value] of Object.entries(result)) setOwn(merged, key, value);
}

/** What the last of the member's schemas that has a default gives for an absent value. */
export function defaultOf({ parsers }: Member): unknown {
  const results = parsers.map((parser) => runSchema(parser, undefined));
  return results.findLast(({ value, issues }) => !issues && value !== undefined)?.value;
}

/** Gives defaults to the members that input did not set, those that it may not set included. */
export function fillDefaults(members: readonly Member[], values: Members): void {
  for (const member of members) {
    if (values[member.name] !== undefined) continue;
    const value = at(member.wirePath, () => defaultOf(member));
    if (value !== undefined) setOwn(values, member.name, value);
  }
}
