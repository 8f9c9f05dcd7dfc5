# Before 6.16 the client needs an engine that is downloaded from outside the registry.
for version in 6.16.0 7; do
  install_into "prisma-$version" {prisma,@prisma/{client,adapter-pg}}@$version "@prisma/adapter-mariadb@^$version" $(version_of typescript) @types/node@20
  node test/adapters/shared/generate-prisma.js
  test_adapter prisma
done
