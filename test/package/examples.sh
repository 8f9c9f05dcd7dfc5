#!/usr/bin/env bash
# Compiles the accounts example and the example service against the packed package, and runs them.
# Arguments: the tarball. It works in the current folder, which must lie outside the checkout.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
tarball=$1

mkdir with-examples
cd with-examples
echo '{ "type": "module" }' >package.json
mkdir examples
cp -r "$project"/examples/{accounts,api,tsconfig.json} examples/
cp "$project/test/package/examples.js" .
npm install --silent "$tarball" $(node "$project/scripts/with-versions.js" express reflect-metadata sql.js tsyringe typeorm \
  @types/{express,node})
"$project/node_modules/.bin/tsc" -p examples
node --test examples.js
