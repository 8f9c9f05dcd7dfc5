#!/usr/bin/env bash
# Runs the packed package beside the oldest and the newest version of each framework, and beside some that it must refuse.
# Arguments: the tarball. It works in the current folder, which must lie outside the checkout.
set -euo pipefail
project=$(cd "$(dirname "$0")/../.." && pwd)
tarball=$1
scratch=$PWD

install_into() {
  mkdir -p "$scratch/$1"
  cd "$scratch/$1"
  echo '{ "type": "module" }' >package.json
  cp "$project"/test/package/versions/*.js "$project"/test/web/nestjs/moved/*.js .
  npm install --silent --legacy-peer-deps "$tarball" "${@:2}"
}

beside_nest='body-parser rxjs class-transformer class-validator ajv'
install_into oldest @nestjs/{common,core,platform-express,platform-fastify}@10.0.0 @nestjs/swagger@7 \
  reflect-metadata@0.1 fastify@4.23.0 express@4.0.0 $beside_nest
node --test nestjs.js express-and-fastify.js

install_into newest @nestjs/{common,core,platform-express,platform-fastify,swagger}@12 \
  reflect-metadata fastify@5 express@5 $beside_nest
node --test nestjs.js express-and-fastify.js

install_into unsupported @nestjs/{common,core}@7 rxjs@6 reflect-metadata@0.1 fastify@4.9 typeorm@0.2 \
  @mikro-orm/core@5 @sequelize/core@7.0.0-alpha.46
node --test unsupported.js
