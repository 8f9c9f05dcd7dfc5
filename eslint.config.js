import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const restricting = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });
const upTo = (folders) => `^(\\.\\./)+(${folders.join('|')})(/|$)`;

// A stage of the core may import only from the stages before it.
const stages = [
  ['support'],
  ['types'],
  ['policy'],
  ['model'],
  ['resolve', 'codegen', 'text'],
  ['conditions'],
  ['write', 'read'],
  ['changes', 'streams', 'inspect'],
  ['guesses'],
];
const beyondTheCore = [
  'serializer.js',
  'index.js',
  'internals.js',
  'web',
  'adapters',
  'config',
  'codecs',
  'cli',
];

// Only resolve/ sees raw rules. The other stages get their answers from model/.
const rawRules = {
  regex: '^(\\.\\./)+(resolve/|policy/(?!builder-types|callbacks))',
  message: 'Only resolve/ sees raw rules. Add the fact that you need to model/.',
};
const seesRawRules = ['policy', 'resolve'];

function stage(folder, files, forbidden) {
  const upwards = {
    regex: `${upTo([...forbidden.filter((other) => other !== folder), ...beyondTheCore])}|^node:`,
    message: 'See docs/CONTRIBUTING.md for the direction of imports.',
  };
  return {
    files: [`src/${folder}/${files}`],
    rules: {
      'no-restricted-globals': ['error', 'Buffer', 'process'],
      ...restricting(upwards, ...(seesRawRules.includes(folder) ? [] : [rawRules])),
    },
  };
}

const core = stages.flatMap((folders, index) =>
  folders.flatMap((folder) => {
    const forbidden = stages.slice(index).flat();
    return [
      stage(folder, '**', forbidden),
      // A stage's compose.ts adds the guesses, and no other file of it meets them.
      stage(
        folder,
        'compose.ts',
        forbidden.filter((other) => other !== 'guesses'),
      ),
    ];
  }),
);

const coreFiles = [...stages.flat(), 'serializer.js', 'errors.js', 'call-options.js'];
const borders = [
  {
    files: ['src/web/**', 'src/config/**', 'src/adapters/tsyringe/**'],
    rules: restricting({
      regex: upTo(coreFiles),
      message: 'Import the core through index.js, or else through internals.js.',
    }),
  },
  {
    files: ['src/adapters/**', 'src/codecs/**'],
    ignores: ['src/adapters/tsyringe/**'],
    rules: restricting({
      regex: upTo([...coreFiles, 'internals.js', 'web', 'config']),
      message: 'Adapters and codecs use the public interface only.',
    }),
  },
  {
    files: ['src/cli/**'],
    rules: restricting({
      regex: upTo([...coreFiles, 'internals.js', 'web', 'config', 'adapters']),
      message: 'The command uses the public interface only.',
    }),
  },
];

// MongoDB's `_id` and the language's `__proto__` are public, whatever they look like.
const privateName = '/^(?!_id$|__proto__$)\\$?_/';
const privateMembers = {
  files: ['src/web/**', 'src/adapters/**'],
  ignores: ['**/insides.ts'],
  rules: {
    'no-restricted-syntax': [
      'error',
      ...[
        `MemberExpression > Identifier.property[name=${privateName}]`,
        `Property > Identifier.key[name=${privateName}]`,
        `Literal[value=${privateName}]`,
        `TemplateElement[value.raw=${privateName}]`,
        'CallExpression[callee.property.name=/^(get|define)Metadata$/] > Literal',
        'ImportDeclaration[source.value=/^@nestjs.*constants/]',
      ].map((selector) => ({
        selector,
        message: "A dependency's private members belong in its insides.ts.",
      })),
    ],
  },
};

export default defineConfig(
  { ignores: ['**/dist', 'build', 'site', 'test/adapters/shared/generated'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    rules: {
      'no-undef': 'off',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  { files: ['src/**'], rules: { '@typescript-eslint/explicit-module-boundary-types': 'error' } },
  core,
  borders,
  privateMembers,
);
