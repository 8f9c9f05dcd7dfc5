// Keeps an application that has moved from ClassSerializerInterceptor safe from its own interceptors.
// A whole copy of a decorated instance is written as that instance. A response that shows what the
// decorators withhold in any other way is refused. No member is taken out of a response here.
import { PolicyError } from '../../index.js';
import {
  anySpelling,
  attempt,
  isObject,
  isPlainObject,
  kindOfInstances,
  prototypeOf,
  type Call,
  type Contract,
  type Member,
  type Members,
  type Scope,
} from '../../internals.js';
import { Written } from '../shared/written.js';
import { fieldsOf, isCopyOf, objectsWithin } from './find-copies.js';

const minSearchedLength = 6;
const maxRemembered = 64;

export function isDecorated({ factorySets = [] }: Partial<Contract>): boolean {
  return factorySets.includes('class-transformer');
}

/** Whether `decoratorPolicies` is among the layers. */
export function honoursDecorators(scope: Scope): boolean {
  return scope.hasSet('class-transformer');
}

const contractOf = (object: object, scope: Scope): Contract => scope.contract(prototypeOf(object));

export function decoratedWithin(result: unknown, scope: Scope): Members[] {
  return [...objectsWithin(result)].filter(
    (one) =>
      !isPlainObject(one) &&
      kindOfInstances(one) === 'model' &&
      isDecorated(contractOf(one, scope)),
  );
}

function isRuled({ isSecret, hasChosenName, adjust }: Member): boolean {
  return isSecret || hasChosenName || adjust.serialize !== undefined;
}

/** For each handler, the fields of the instances that it has given, with their class's name. A cache hit shows no instance. */
const remembered = new WeakMap<object, Map<string, { keys: string[]; typeName: string }>>();

export function remember(handler: object, instances: readonly Members[], scope: Scope): void {
  const known = remembered.get(handler) ?? new Map();
  remembered.set(handler, known);
  for (const instance of instances) {
    const keys = fieldsOf(instance).map(([key]) => key);
    if (known.size >= maxRemembered || known.has(String(keys))) continue;
    const contract = contractOf(instance, scope);
    if (keys.some((key) => isRuled(contract.member(key))))
      known.set(String(keys), { keys, typeName: contract.typeName });
  }
}

/** Whether the handler has ever run, so that it is known what a cache in front of it may hold. */
export function isRemembered(handler: object): boolean {
  return remembered.has(handler);
}

/** A cache may have kept what was refused, and then answers without the handler. */
const refusals = new WeakMap<object, PolicyError>();

/** A response, and where it has come from. */
export interface Suspect {
  readonly response: unknown;
  readonly handler: object;
  /** The instances of the handler's result that are not in the response. Absent if the handler has not run. */
  readonly lost: readonly Members[] | undefined;
  /** Whether the route declares a model, whose rules then hold for any copy. */
  readonly isTyped: boolean;
}

/** Throws if a response has a changed copy of an instance, or what an instance withholds. */
export function assertNothingWithheld(suspect: Suspect, call: Call): void {
  const { handler, lost } = suspect;
  if (!lost && refusals.has(handler)) throw refusals.get(handler);
  const subject = copiedIn(suspect, call);
  if (subject === undefined) return;
  const error = new PolicyError(
    `An interceptor has copied ${subject}, so that its decorators no longer apply. Put PolicySerializerInterceptor where ClassSerializerInterceptor stood.`,
  );
  refusals.set(handler, error);
  throw error;
}

function copiedIn(
  { response, handler, lost = [], isTyped }: Suspect,
  call: Call,
): string | undefined {
  const untyped = [...objectsWithin(response)].filter(
    (one) =>
      !Array.isArray(one) &&
      kindOfInstances(one) === 'model' &&
      !contractOf(one, call.scope).hasPolicy,
  );
  const withheld = withheldOf(lost, call);
  for (const object of isTyped ? [] : untyped) {
    for (const { keys, typeName } of remembered.get(handler)?.values() ?? [])
      if (keys.every((key) => key in object)) return `a ${typeName}`;
    for (const [key, value] of fieldsOf(object)) {
      const { subject, primitives, objects } = withheld.get(anySpelling(key)) ?? {};
      if (primitives?.has(value) || objects?.some((one) => isCopyOf(value, one))) return subject;
    }
  }
  // A text that an interceptor has made, such as JSON or CSV, passes no policy at all.
  const texts = [
    response,
    ...untyped.flatMap((one) => fieldsOf(one).map(([, value]) => value)),
  ].filter(isText);
  const text = texts.filter((one) => one === response || /[,;\n{<]/.test(String(one))).join();
  const isInText = (value: unknown): boolean =>
    typeof value === 'string' && value.length >= minSearchedLength && text.includes(value);
  return [...withheld.values()].find(
    ({ primitives }) => text !== '' && [...primitives].some(isInText),
  )?.subject;
}

const isText = (value: unknown): boolean => typeof value === 'string' || Buffer.isBuffer(value);

interface Withheld {
  readonly subject: string;
  readonly primitives: Set<unknown>;
  readonly objects: object[];
}

/** The values of the fields that this caller would not get as they are, by the spelling of their names. */
function withheldOf(instances: readonly Members[], call: Call): Map<string, Withheld> {
  const found = new Map<string, Withheld>();
  for (const instance of instances) {
    const contract = contractOf(instance, call.scope);
    // If it cannot be written here, as when a callback would have to be awaited, nothing counts as shown.
    const shown = Object(
      attempt(() =>
        Written.now(instance, { ...call, type: undefined, narrowing: undefined }).data(String),
      ),
    ) as Members;
    for (const [name, value] of fieldsOf(instance)) {
      const { isSecret, adjust, wireName, subject } = contract.member(name);
      if (value === null || !(isSecret || adjust.serialize)) continue;
      const isShown = isObject(value)
        ? isObject(shown[wireName]) || isCopyOf(shown[wireName], value)
        : shown[wireName] === value;
      if (isShown) continue;
      const entry: Withheld = found.get(anySpelling(name)) ?? {
        subject,
        primitives: new Set(),
        objects: [],
      };
      found.set(anySpelling(name), entry);
      if (isObject(value)) entry.objects.push(value);
      else entry.primitives.add(value);
    }
  }
  return found;
}
