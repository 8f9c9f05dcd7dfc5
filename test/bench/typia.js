// typia makes its checks from TypeScript's types at compile time, so this compiles them from the table of models.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

const require = createRequire(import.meta.url);

const typeText = ({ array, record, model, primitive }) =>
  array
    ? `Array<${typeText(array)}>`
    : record
      ? `Record<string, ${typeText(record)}>`
      : `${model ? 'Wire' : ''}${model ?? primitive}`;

/** Within the project, so that the compiled file finds typia. */
const folder = 'examples/dist/typia';

/** A function that throws unless parsed data is of the workload's wire types, and then returns it. */
export function typiaCheck({ models, root }) {
  const interfaces = Object.entries(models).map(([name, { fields }]) => {
    const members = fields.map(
      ({ wire, type, isNullable }) => `${wire}${isNullable ? '?: null |' : ':'} ${typeText(type)};`,
    );
    return `interface Wire${name} { ${members.join(' ')} }`;
  });
  const file = resolve(folder, `${root}.cts`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    file,
    `import typia from 'typia'; ${interfaces.join('\n')} export const check = typia.createAssert<Wire${root}>();`,
  );
  // A process of its own keeps the compiler off the heap that is measured.
  execFileSync(process.execPath, [import.meta.filename, file]);
  return require(file.replace(/cts$/, 'cjs')).check;
}

function compile(file) {
  const ts = require('typescript');
  const options = {
    strict: true,
    skipLibCheck: true,
    types: [],
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
  };
  const program = ts.createProgram([file], options);
  const addDiagnostic = ({ messageText }) => {
    throw new Error(messageText);
  };
  const transformer = require('typia/lib/transform').default(program, {}, { addDiagnostic });
  program.emit(program.getSourceFile(file), undefined, undefined, false, { before: [transformer] });
}

if (process.argv[1] === import.meta.filename) compile(process.argv[2]);
