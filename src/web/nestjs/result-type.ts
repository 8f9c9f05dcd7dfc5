// A route's type is that of its handler's result. By the time that the policies run, an interceptor
// may have put the result into an envelope, or answered in the handler's place.
import { policy, PolicyError, typeToken, type JsonType, type Policy } from '../../index.js';
import {
  isObject,
  isPlainObject,
  warnOfUndeclared,
  type Call,
  type Members,
} from '../../internals.js';
import type { RouteOptions } from '../shared/options.js';
import type { Trail } from './trail.js';

const maxEnvelopeDepth = 4;
const maxSearched = 2000;
const maxEnvelopes = 32;

/** The keys that lead to the result, which is `true`. A list stands for its elements. */
type Ways = true | [key: string, ways: Ways][];

/** What declares `type` for the handler's result within a value that is sent. */
export function declaringResult(
  type: JsonType,
  value: unknown,
  trail: Trail | undefined,
  callOf: () => Call,
): RouteOptions {
  // What a handler sends by itself, or an exception filter, has met no interceptor.
  if (!trail?.sent || trail.sent.response !== value) return { type };
  const result = trail.given?.result;
  if (trail.given && (result === value || !isObject(result)))
    return result === value ? { type } : {};
  const ways = isObject(result) ? waysTo(result, value) : undefined;
  if (ways) return envelopeOf(type, ways);
  if (isPlainObject(value) && isObject(result)) assertNothingAdded(value, result, callOf);
  // A copy of the result may be anywhere in it.
  return { type, strict: true };
}

/** The list of the route's type would take out what an interceptor has put around or beside the result. */
function assertNothingAdded(response: Members, result: Members, callOf: () => Call): void {
  if (Object.keys(response).every((key) => key in result)) return;
  const call = callOf();
  refuseOrWarn(
    `${call.root?.name} does not fit the route's type, since an interceptor has copied the result and added to it. Put PolicySerializerInterceptor inside that interceptor`,
    call,
  );
}

/** Under `sealed`, a plain envelope has no place in which it could be declared. */
export function checkEnvelope(value: unknown, trail: Trail, call: Call): void {
  const result = trail.given?.result;
  if (!call.scope.settings.sealed || !isPlainObject(value) || !isObject(result) || result === value)
    return;
  if (call.scope.typesOf(value, []).length > 0 || !waysTo(result, value)) return;
  refuseOrWarn(
    `${call.root?.name} is a plain envelope from an interceptor. A route's type is that of the handler's result, and cannot declare it. Give the envelope a class with a list, in which the result's place is Object, and pass over any proposal to declare the envelope as the route's type`,
    call,
  );
}

function refuseOrWarn(reason: string, { scope }: Call): void {
  const { settings } = scope;
  if (settings.sealed === true) throw new PolicyError(`${reason}.`);
  if (settings.sealed) warnOfUndeclared(reason, scope);
}

function waysTo(result: object, root: unknown): Ways | undefined {
  const parts = new Set<unknown>(Array.isArray(result) ? [result, ...result] : [result]);
  let searched = 0;
  function search(value: unknown, depth: number): Ways | undefined {
    if (!isObject(value) || ArrayBuffer.isView(value)) return undefined;
    if (parts.has(value)) return true;
    if (depth === maxEnvelopeDepth || ++searched > maxSearched) return undefined;
    const members = Object.entries(Object.getOwnPropertyDescriptors(value));
    const found = members.flatMap(([key, member]): [string, Ways][] => {
      const ways = search(member.value, depth + 1);
      return ways ? [[key, ways]] : [];
    });
    if (!Array.isArray(value)) return found.length > 0 ? found : undefined;
    // One type holds for all elements, so it fits only if the result is at the same keys in each.
    if (new Set(found.map(([, ways]) => JSON.stringify(ways))).size > 1) searched = Infinity;
    return found[0]?.[1];
  }
  const ways = search(root, 0);
  return searched > maxSearched ? undefined : ways;
}

const envelopes = new WeakMap<JsonType, Map<string, RouteOptions>>();

function envelopeOf(type: JsonType, ways: Ways): RouteOptions {
  const known = envelopes.get(type) ?? new Map<string, RouteOptions>();
  const key = JSON.stringify(ways);
  if (known.has(key)) return known.get(key)!;
  const policies: Policy[] = [];
  const typeOf = (within: Ways): JsonType => {
    if (within === true) return type;
    const token = typeToken<Members>('Envelope');
    policies.push(
      policy(token, (p) => {
        p.generated();
        for (const [name, inner] of within) p.property(name).as(typeOf(inner));
      }),
    );
    return token;
  };
  const options = { type: typeOf(ways), policies };
  if (known.size === maxEnvelopes) known.clear();
  envelopes.set(type, known.set(key, options));
  return options;
}
