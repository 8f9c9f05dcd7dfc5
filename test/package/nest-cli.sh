#!/usr/bin/env bash
# Tries the packed package in a project that NestJS's own command creates, and so under Jest.
# Arguments: the tarball. It works in the current folder, which must lie outside the checkout.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
tarball=$1

npx --yes @nestjs/cli@11 new nest-11 --package-manager npm --skip-git --skip-install >/dev/null
cd nest-11
npm install --silent
npm install --silent "$tarball" class-transformer
cp "$project/test/package/nest.spec.ts" src/
npx tsc --noEmit
npm test
