import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path) => fileURLToPath(new URL(`src/${path}`, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^json-policy$/, replacement: source('index.ts') },
      {
        find: /^json-policy\/(typeorm|mikro-orm|sequelize|mongoose)$/,
        replacement: source('orms/$1.ts'),
      },
      { find: /^json-policy\/([\w-]+)$/, replacement: source('integrations/$1.ts') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 60_000,
    typecheck: {
      enabled: true,
      include: ['test/types/*.test-d.ts'],
      tsconfig: 'test/types/tsconfig.json',
    },
  },
});
