#!/usr/bin/env bash
# Installs the package as users do, from a tarball and from git, and uses it there.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cd "$project"
tarball="$scratch/$(npm pack --silent --pack-destination "$scratch")"
npx publint --strict "$tarball"
npx attw "$tarball"

install_into() {
  mkdir "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "type": "module" }' >package.json
  cp "$project"/test/package/*js .
  npm install --silent "$2"
}

try_command() {
  npx json-policy types api.cjs --out wire.d.ts
  grep 'name: string' wire.d.ts
  npx json-policy types api.cjs --out wire.d.ts --check
}

install_into from-git "git+file://$project"
node core.cjs
try_command

install_into from-tarball "$tarball"
node core.cjs
node --no-experimental-require-module core.cjs
node formats.js
try_command
node --disallow-code-generation-from-strings without-codegen.js

# The README's first program, against the published declarations and with none of Node's.
awk '/^```ts$/ { inside = 1; next } inside && /^```$/ { exit } inside' "$project/README.md" >readme.ts
"$project/node_modules/.bin/tsc" --strict --module nodenext --target es2022 readme.ts
node readme.js

peers=$(node -p "const { devDependencies: versions } = require('$project/package.json');
  'tsyringe reflect-metadata express fastify rxjs @nestjs/common @nestjs/core @nestjs/platform-express'
    .split(' ').map((name) => name + '@' + versions[name]).join(' ')")
npm install --silent $peers
node integrations.js

# The declarations of the other entry points, with no skipLibCheck.
echo "import 'json-policy/config'; import 'json-policy/tsyringe'; import 'json-policy/codecs'; import 'json-policy/drizzle'; import 'json-policy/prisma'; import 'json-policy/zod';" >entries.ts
"$project/node_modules/.bin/tsc" --noEmit --strict --module nodenext --target es2022 --typeRoots "$project/node_modules/@types" --types node entries.ts

mkdir "$scratch/express-4"
cd "$scratch/express-4"
echo '{}' >package.json
npm install --silent express@4
npm install --silent "$tarball"
cp "$project/test/package/express-4.cjs" .
node --test express-4.cjs

cd "$scratch"
bash "$project/test/package/versions.sh" "$tarball"
for part in clients orms; do
  mkdir "$part"
  (cd "$part" && bash "$project/test/package/$part.sh" "$tarball")
  rm -rf "$part"
done

npx --yes @nestjs/cli@11 new nest-11 --package-manager npm --skip-git --skip-install >/dev/null
cd nest-11
npm install --silent
npm install --silent "$tarball" class-transformer
cp "$project/test/package/nest.spec.ts" src/
npx tsc --noEmit
npm test
