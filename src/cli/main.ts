// The program `json-policy`.
import { inspect } from 'node:util';
import { runCommand, type Outcome } from './command.js';
import { Failure } from './failure.js';

let isEnding = false;

// What the module logs must not get into the generated text.
const print = process.stdout.write.bind(process.stdout);
process.stdout.write = process.stderr.write.bind(process.stderr);

/** The module may have left a database or a server open, so the process is ended once all is printed. */
function end({ exitCode, stdout = '', stderr = '' }: Outcome): void {
  if (isEnding) return;
  isEnding = true;
  print(stdout, () => process.stderr.write(stderr, () => process.exit(exitCode)));
}

function describe(error: unknown): string {
  if (typeof error === 'string') return error;
  const isWorded = error instanceof Failure || Object(error).name === 'PolicyError';
  if (!isWorded) return inspect(error);
  const { message, cause } = error as Error;
  return cause === undefined ? message : `${message}\n${describe(cause)}`;
}

const fail = (error: unknown): void =>
  end({ exitCode: 2, stderr: `json-policy: ${describe(error)}\n` });

process.on('uncaughtException', fail);
// A reader such as `head` may close the pipe early.
process.stdout.on('error', () => undefined);
process.on('beforeExit', () => fail('The module awaits something that never settles.'));
// Exit code 0 would tell a check that all is well.
process.on('exit', () => {
  if (isEnding) return;
  console.error('json-policy: The module has ended the process.');
  process.exitCode = 2;
});

runCommand(process.argv.slice(2)).then(end, fail);
