#!/usr/bin/env bash
# Checks the tarball, installs it as users do, and uses it there.
# Arguments: the tarball. It works in the current folder, which must lie outside the checkout.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
tarball=$1
scratch=$PWD

(cd "$project" && npx publint --strict "$tarball" && npx attw "$tarball")

mkdir from-tarball
cd from-tarball
bash "$project/test/package/install-and-try.sh" "$tarball"
node --no-experimental-require-module core.cjs
node formats.js
node --disallow-code-generation-from-strings without-codegen.js

# The README's first program, against the published declarations and with none of Node's.
awk '/^```ts$/ { inside = 1; next } inside && /^```$/ { exit } inside' "$project/README.md" >readme.ts
"$project/node_modules/.bin/tsc" --strict --module nodenext --target es2022 readme.ts
node readme.js

npm install --silent $(node "$project/scripts/with-versions.js" tsyringe reflect-metadata express fastify rxjs \
  @nestjs/{common,core,platform-express})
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
