import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

// A stage may import only from the stages before it.
const stages = [
  ['support'],
  ['types'],
  ['policy'],
  ['contract'],
  ['codegen', 'text', 'guesses'],
  ['write', 'read'],
  ['changes', 'streams', 'inspect'],
  ['serializer.js'],
  ['integrations', 'orms', 'index.js'],
];

const importDirection = stages.slice(0, -2).flatMap((folders, index) =>
  folders.map((folder) => ({
    files: [`src/${folder}/**`],
    rules: {
      'no-restricted-globals': ['error', 'Buffer', 'process'],
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: `^((\\.\\./)+(${stages.slice(index).flat().join('|')})(/|$)|node:)`,
              message: 'See docs/architecture.md for the direction of imports.',
            },
          ],
        },
      ],
    },
  })),
);

export default defineConfig(
  { ignores: ['**/dist', 'build', 'docs/api', 'test/orms/generated'] },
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
  importDirection,
  {
    files: [
      'src/orms/**',
      'src/integrations/class-transformer.ts',
      'src/integrations/decorators/**',
    ],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^(\\.\\./)+(?!\\.\\./|index\\.js$)',
              message: 'An adapter uses the public interface only.',
            },
          ],
        },
      ],
    },
  },
);
