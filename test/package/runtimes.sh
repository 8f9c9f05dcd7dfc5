#!/usr/bin/env bash
# Runs the smoke test of the packed package on Bun, Deno and workerd.
# Arguments: the tarball. It works in the current folder, which must lie outside the checkout.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
tarball=$1

echo '{ "type": "module" }' >package.json
cp "$project"/test/package/runtimes/*.js .
npm install --silent "$tarball"
PATH="$project/node_modules/.bin:$PATH" node --test "$project/test/package/runtimes/run.js"
