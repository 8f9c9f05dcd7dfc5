/**
 * Policies from a document, which may be a file that changes while the application runs.
 *
 * @module json-policy/config
 */
import { PolicyError, Serializer } from '../index.js';
import {
  aFunction,
  aTarget,
  ensure,
  expecting,
  isObject,
  objectWith,
  type Check,
} from '../internals.js';
import { DocumentLayer } from './load.js';
import type { Vocabulary } from './vocabulary.js';
import { contentOf, watch, type Content } from './watcher.js';

export type { Vocabulary };

/** A document that is in force. */
export interface DocumentRegistration {
  /** Swaps it in its place. A wrong document throws, and the former one stays. */
  replace(textOrData: string | object): void;
  /** The next call no longer sees it. */
  remove(): void;
}

/** A vocabulary, and who hears of changes to the file. */
export interface WatchOptions extends Vocabulary {
  /** Runs each time that a changed file has come into force. */
  onReload?: (() => void) | undefined;
  /** Gets the reason why a change was refused. Default: `console.error`. */
  onError?: ((error: Error) => void) | undefined;
}

/** Watches one file. */
export interface PolicyWatcher {
  /** Stops watching. The last good policies stay in force. */
  close(): void;
}

const aSerializer = expecting('a serializer', (value) => value instanceof Serializer);
const anObject = expecting('an object', isObject);

function namesFor(check: Check): Check {
  return (value) =>
    anObject(value) ??
    Object.entries(value as object)
      .map(([name, one]) => check(one) && `${name}: ${check(one)}`)
      .find(Boolean);
}

const vocabularyChecks = {
  types: namesFor(aTarget),
  conditions: namesFor(aFunction),
  converters: namesFor(anObject),
  parse: aFunction,
};

/**
 * Adds a layer from a document: JSON text with comments and trailing commas, its bytes, or parsed
 * data. A wrong document is a `PolicyError` that names the place and the nearest valid name.
 *
 * @example
 * ```ts
 * import { addPolicyDocument } from 'json-policy/config';
 *
 * class User { name = 'Ada'; email = 'ada@example.com' }
 * const serializer = createSerializer();
 * const document = { types: { User: { properties: { email: { ignore: true } } } } };
 * addPolicyDocument(serializer, document, { types: { User } });
 * serializer.serialize(new User()); // {"name":"Ada"}
 * ```
 */
export function addPolicyDocument<C>(
  serializer: Serializer<C>,
  textOrData: string | object,
  vocabulary: Vocabulary = {},
): DocumentRegistration {
  ensure(aSerializer, serializer, 'addPolicyDocument()');
  ensure(objectWith(vocabularyChecks), vocabulary, 'The vocabulary');
  const layer = new DocumentLayer(serializer as Serializer, vocabulary);
  try {
    layer.load(textOrData);
  } catch (error) {
    layer.remove();
    throw error;
  }
  return { replace: (source) => layer.load(source), remove: () => layer.remove() };
}

/**
 * Adds a layer from a file, and keeps it in step with the file. It rejects if the first load fails.
 * After that, a file that is wrong or gone leaves the last good policies in force, and goes to
 * `onError`. The watcher does not keep the process alive.
 */
export async function watchPolicyFile<C>(
  serializer: Serializer<C>,
  path: string | URL,
  options: WatchOptions = {},
): Promise<PolicyWatcher> {
  ensure(aSerializer, serializer, 'watchPolicyFile()');
  ensure(
    expecting('a path or a file URL', (given) => typeof given === 'string' || given instanceof URL),
    path,
    'watchPolicyFile()',
  );
  ensure(
    objectWith({ ...vocabularyChecks, onReload: aFunction, onError: aFunction }),
    options,
    'watchPolicyFile()',
  );
  const { onReload, onError = console.error, ...vocabulary } = options;
  // The working directory may change.
  const file =
    typeof path === 'string' ? process.getBuiltinModule('node:path').resolve(path) : path;

  function using<Result>(content: Content, job: (bytes: Uint8Array) => Result): Result {
    try {
      if (content.error) throw content.error;
      return job(content.bytes);
    } catch (cause) {
      throw new PolicyError(`${String(path)}: ${(cause as Error).message}`, { cause });
    }
  }

  const first = await contentOf(file);
  const document = using(first, (bytes) => addPolicyDocument(serializer, bytes, vocabulary));
  const reload = async (content: Content): Promise<unknown> => {
    try {
      using(content, document.replace);
    } catch (error) {
      return onError(error as Error);
    }
    return onReload?.();
  };
  // A callback's failure must not end the process, nor the watching.
  return { close: watch(file, first, (content) => void reload(content).catch(console.error)) };
}
