#!/usr/bin/env bash
# Installs the package into the current folder, and tries the core and the command.
# Argument: where `npm install` takes the package from.
set -euo pipefail

echo '{ "type": "module" }' >package.json
cp "$(dirname "$0")"/*js .
npm install --silent "$1"

node core.cjs
npx json-policy types api.cjs --out wire.d.ts
grep 'name: string' wire.d.ts
npx json-policy types api.cjs --out wire.d.ts --check
