import { SerializationError, type JsonType, type Serializer } from '../index.js';
import type { CodecCall, InputIssue, InputSchema } from './codec-types.js';

/** These are the server's mistakes, and no issue of the input. */
const ownFaults: readonly string[] = ['missing_context', 'missing_policy'];

export function inputSchema(
  serializer: Serializer,
  type: JsonType,
  call: Omit<CodecCall<unknown>, 'select'>,
): InputSchema<unknown, unknown> {
  function validate(data: unknown): { value: unknown } | { issues: InputIssue[] } {
    try {
      return { value: serializer.fromPlain(type, data, { ...call, allErrors: true }) };
    } catch (error) {
      if (!(error instanceof SerializationError)) throw error;
      const issues = error.issues ?? [error];
      const own = issues.find(({ code }) => ownFaults.includes(code));
      if (own)
        throw own.code === error.code
          ? error
          : new SerializationError(own.code, reasonOf(own), { path: own.path });
      return {
        issues: issues.map((issue) => ({ message: messageOf(issue), path: keysOf(issue.path) })),
      };
    }
  }

  function input({ target }: { target: string }): Record<string, unknown> {
    return serializer.jsonSchema(type, { direction: 'deserialize', target: target as 'draft-07' });
  }

  // What reading gives is a model, which is no JSON, so its schema allows anything.
  const jsonSchema = { input, output: () => ({}) };
  return Object.freeze({
    '~standard': Object.freeze({ version: 1, vendor: 'json-policy', validate, jsonSchema }),
  });
}

type Issue = NonNullable<SerializationError['issues']>[number];

/** The message without its place. A long path is shortened there, so only its start is known. */
function reasonOf({ message, path }: Issue): string {
  const at = message.lastIndexOf(` (at ${path.slice(0, 100)}`);
  return at < 0 ? message : message.slice(0, at);
}

/** A schema's own message is written for the user of a form. What a callback threw is not. */
function messageOf(issue: Issue): string {
  if (issue.code === 'callback_failed') return 'This value is not accepted';
  const { message } = Object(issue.cause) as { message?: unknown };
  return issue.code === 'validation_failed' && typeof message === 'string'
    ? message
    : reasonOf(issue);
}

/** The keys of a path such as `$.items[2]["unit price"]`. */
function keysOf(path: string): (string | number)[] {
  const steps = path.matchAll(/\.([^.[]+)|\[(\d+|"(?:[^"\\]|\\.)*")\]/g);
  return Array.from(
    steps,
    ([, name, literal]) => name ?? (JSON.parse(literal!) as string | number),
  );
}
