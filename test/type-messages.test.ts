import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';

/** Within the package, so that its name resolves to the build. */
function compile(name, code) {
  const folder = `examples/dist/types-${name}`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    `${folder}/main.ts`,
    `import { arrayOf, hidden, lazy, literal, nullable, optional, policy, unionOf } from 'json-policy';\n${code}`,
  );
  const config = {
    extends: '../../tsconfig.json',
    compilerOptions: { rootDir: '.', noEmit: true },
    exclude: [],
  };
  writeFileSync(`${folder}/tsconfig.json`, JSON.stringify(config));
  const args = ['node_modules/typescript/bin/tsc', '-p', folder, '--extendedDiagnostics'];
  return spawnSync(process.execPath, args, { encoding: 'utf8' }).stdout;
}

it('each mistake in fields gets a sentence that names the property', () => {
  const mistakes = [
    ['{ id: String, note: hidden }', "The property 'age' is not listed."],
    [
      '{ id: String, note: hidden, age: hidden, nmae: String }',
      "The model has no property 'nmae'.",
    ],
    ['{ id: Number, note: hidden, age: hidden }', "The type listed for 'id' does not fit"],
    ["{ id: literal('a'), note: hidden, age: hidden }", "The type listed for 'id' is narrower"],
    ['{ id: String, note: String, age: hidden }', "The property 'note' can be null."],
    ['{ id: String, note: hidden, age: Number }', "The property 'age' can be absent."],
    ["{ id: 'string', note: hidden, age: hidden }", "The entry for 'id' must be a type"],
  ];
  const model = "class User { id = ''; note: string | null = null; age?: number }";
  const output = compile(
    'mistakes',
    [model, ...mistakes.map(([list]) => `policy(User, (p) => p.fields(${list}));`)].join('\n'),
  );
  const errors = output.split('\n').filter((line) => line.includes('error TS'));
  expect(errors).toEqual(mistakes.map(([, sentence]) => expect.stringContaining(sentence)));
});

it('200 models that refer to each other take a bounded number of type instantiations', () => {
  const models = Array.from({ length: 200 }, (_, at) => {
    const next = `Model${(at + 1) % 200}`;
    return `class Model${at} {
        id${at} = ''; count = 0; isOpen = false; at = new Date(); note?: string | null; secret = '';
        state: 'a' | 'b${at}' = 'a'; next: ${next} | null = null; all: ${next}[] = []; one: string | ${next} = '';
      }
      policy(Model${at}, (p) => p.fields({
        id${at}: String, count: Number, isOpen: Boolean, at: Date, note: optional(nullable(String)), secret: hidden,
        state: literal('a', 'b${at}'), next: nullable(${next}), all: arrayOf(lazy(() => ${next})), one: unionOf(String, ${next}),
      }));`;
  });
  const output = compile('many', models.join('\n'));
  expect(output).not.toContain('error TS');
  expect(Number(/Instantiations: +(\d+)/.exec(output)[1])).toBeLessThan(1_500_000);
});
