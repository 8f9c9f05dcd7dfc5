import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';

const packagesIn = (folder) =>
  Object.keys(JSON.parse(readFileSync(`${folder}/package-lock.json`, 'utf8')).packages).map(
    (path) => path.split('node_modules/').at(-1),
  );

// These keep state or are recognized by their classes, so a second copy would break tests in odd ways.
const mustBeSingle =
  /^(@nestjs\/.*|@mikro-orm\/.*|class-(transformer|validator)|mongoose|reflect-metadata|rxjs|sequelize|tsyringe|typeorm|zod)$/;

it('the tests load one copy of each framework', () => {
  const names = ['.', 'dependencies/integrations', 'dependencies/examples']
    .flatMap(packagesIn)
    .filter((name) => mustBeSingle.test(name));
  expect(names).toContain('@nestjs/core');
  expect(names.filter((name, index) => names.indexOf(name) !== index)).toEqual([]);
});
