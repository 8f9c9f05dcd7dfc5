// Checks of the installed package that use only what Bun, Deno and workerd all have.
import {
  arrayOf,
  createSerializer,
  hidden,
  objectOf,
  policy,
  SerializationError,
} from 'json-policy';

class User {
  id = 0;
  userName = 'ada';
  joinedAt = new Date(0);
  passwordHash = 'secret';
}
const policies = [
  policy(User, (p) =>
    p.fields({ id: Number, userName: String, joinedAt: Date, passwordHash: hidden }),
  ),
];
const serializerWith = (options) =>
  createSerializer({ ...options, naming: 'snake_case', policies });

// The library generates code at a type's 64th use, so the checks go well past that.
const ids = Array.from({ length: 300 }, (_, id) => id);
const userWith = (id) => Object.assign(new User(), { id });
const textFor = (id) => `{"id":${id},"user_name":"ada","joined_at":"1970-01-01T00:00:00.000Z"}`;

function assertEqual(actual, expected) {
  if (actual !== expected) throw new Error(`Expected ${expected}, but got ${actual}`);
}

function assertIsUser(user, id) {
  assertEqual(user instanceof User && user.joinedAt instanceof Date, true);
  assertEqual(JSON.stringify(user), JSON.stringify(userWith(id)));
}

function roundTrips(serializer) {
  for (const id of ids) {
    assertEqual(serializer.serialize(userWith(id)), textFor(id));
    assertIsUser(serializer.deserialize(User, textFor(id)), id);
  }
  const text = `[${ids.map(textFor)}]`;
  assertEqual(serializer.serialize(ids.map(userWith)), text);
  const users = serializer.deserialize(arrayOf(User), text);
  for (const id of ids) assertIsUser(users[id], id);
}

function codeOfFailure(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof SerializationError) return error.code;
    throw error;
  }
}

function checksWith(options) {
  return {
    'serializes and deserializes': () => roundTrips(serializerWith(options)),
    'refuses a wrong type': () => {
      const deserialize = () => serializerWith(options).deserialize(User, textFor('"1"'));
      assertEqual(codeOfFailure(deserialize), 'type_mismatch');
    },
    // On Bun, File.prototype is Blob.prototype.
    'deserializes a file from a form': async () => {
      const form = new FormData();
      form.append('upload', new File(['hello'], 'hello.txt'));
      const { upload } = serializerWith(options).fromPlain(objectOf({ upload: File }), form);
      assertEqual(`${upload.name}: ${await upload.text()}`, 'hello.txt: hello');
    },
    'awaits a promise': async () => {
      const users = [Promise.resolve(userWith(1))];
      assertEqual(await serializerWith(options).serializeAsync(users), `[${textFor(1)}]`);
    },
  };
}

const checks = { sealed: checksWith({ sealed: true }), 'not sealed': checksWith({}) };

/** Serializes enough objects for the library to generate code. */
export const warmUp = () => serializerWith({}).serialize(ids.slice(0, 200).map(userWith));

/** Runs every check. Gives a line for each one that fails. */
export async function runChecks() {
  const failures = [];
  for (const [mode, checksOfMode] of Object.entries(checks)) {
    for (const [name, check] of Object.entries(checksOfMode)) {
      try {
        await check();
      } catch (error) {
        failures.push(`${mode}, ${name}: ${error}${error.cause ? ` (${error.cause})` : ''}`);
      }
    }
  }
  return failures;
}
