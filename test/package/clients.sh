#!/usr/bin/env bash
# Builds the manual's programs for tRPC, Hono and Next.js beside the real packages, and tries them.
# Arguments: the tarball. It works in the current folder, which must lie outside the checkout.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
tarball=$1
scratch=$PWD
export NEXT_TELEMETRY_DISABLED=1

# Makes a project of the files that the given pages show, and enters it.
project_from() {
  mkdir -p "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "type": "module" }' >package.json
  node "$project/test/package/clients/extract.js" "$project"/docs/guides/client-types.md "${@:2}"
}

project_from servers "$project"/docs/integrations/{trpc,hono}.md
cp "$project/test/package/clients/servers.js" .
npm install --silent "$tarball" @trpc/{server,client}@11 hono@4 @hono/standard-validator @standard-schema/spec tsx typescript@7 @types/node@20
npx json-policy types api.ts --out wire.d.ts
npx tsc --strict --skipLibCheck --module nodenext --target es2022 --types node api.ts {trpc,hono}-*.ts
node --test servers.js

project_from next "$project/docs/integrations/nextjs.md"
cp "$project/test/package/clients/next.js" next-test.js
echo 'export default ({ children }: { children: React.ReactNode }) => <html><body>{children}</body></html>;' >app/layout.tsx
npm install --silent "$tarball" next@16 react@19 react-dom@19 typescript@5 @types/react@19 @types/node@20
npx json-policy types api.ts --out wire.d.ts
npx next build
node --test next-test.js
