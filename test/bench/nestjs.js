// Prints the requests per second of NestJS on loopback, for a list of 100 entities. Each server is a
// process of its own, and this one is their client.
import 'reflect-metadata';
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { median } from './measure.js';

const contenders = ['mapper', 'module', 'ClassSerializerInterceptor'];
const connections = 8;
const millisecondsPerRound = 400;

const toWire = (user) => ({
  id: user.id,
  createdAt: user.createdAt,
  firstName: user.firstName,
  lastName: user.lastName,
  email: user.email.toLowerCase(),
  isActive: user.isActive,
  address: { street: user.address.street, city: user.address.city, zip: user.address.zipCode },
  roles: user.roles.map(({ name, level }) => ({ name, level })),
  fullName: user.fullName,
});

async function serve(contender) {
  const { ClassSerializerInterceptor, Controller, Get, Module, SerializeOptions } =
    await import('@nestjs/common');
  const { APP_INTERCEPTOR, NestFactory } = await import('@nestjs/core');
  const { defaultMetadataStorage } = await import('class-transformer/cjs/storage.js');
  const { decoratorPolicies } = await import('json-policy/class-transformer');
  const { JsonPolicyModule } = await import('json-policy/nestjs');
  const { users } = await import('./decorated-entities.js');
  class Users {
    list() {
      return contender === 'mapper' ? users.map(toWire) : users;
    }
  }
  const descriptor = Object.getOwnPropertyDescriptor(Users.prototype, 'list');
  Reflect.decorate(
    [Get(), SerializeOptions({ groups: ['admin'] })],
    Users.prototype,
    'list',
    descriptor,
  );
  Controller()(Users);
  const parts = {
    module: {
      imports: [
        JsonPolicyModule.forRoot({ policies: [decoratorPolicies(defaultMetadataStorage)] }),
      ],
    },
    ClassSerializerInterceptor: {
      providers: [{ provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor }],
    },
  };
  class Application {}
  Module({ controllers: [Users], ...parts[contender] })(Application);
  const app = await NestFactory.create(Application, { logger: false });
  await app.listen(0, '127.0.0.1');
  process.on('disconnect', () => process.exit());
  process.send(app.getHttpServer().address().port);
}

const agent = new Agent({ keepAlive: true });

async function ask(port) {
  const [response] = await once(get({ host: '127.0.0.1', port, agent }), 'response');
  assert.equal(response.statusCode, 200);
  return buffer(response);
}

async function requestsPerSecond(port, milliseconds) {
  const start = performance.now();
  let count = 0;
  const keepAsking = async () => {
    for (; performance.now() - start < milliseconds; count++) await ask(port);
  };
  await Promise.all(Array.from({ length: connections }, keepAsking));
  return (1000 * count) / (performance.now() - start);
}

async function compare() {
  const servers = contenders.map((name) => fork(import.meta.filename, [name]));
  const ports = await Promise.all(
    servers.map(async (server) => (await once(server, 'message'))[0]),
  );
  const expected = JSON.parse(await ask(ports[0]));
  for (const port of ports) {
    assert.deepEqual(JSON.parse(await ask(port)), expected);
    await requestsPerSecond(port, 5 * millisecondsPerRound);
  }
  const rounds = ports.map(() => []);
  for (let round = 0; round < 7; round++)
    for (const [index, port] of ports.entries())
      rounds[index].push(await requestsPerSecond(port, millisecondsPerRound));
  console.log(
    JSON.stringify(
      Object.fromEntries(contenders.map((name, index) => [name, median(rounds[index])])),
    ),
  );
  agent.destroy();
  for (const server of servers) server.disconnect();
}

await (process.send ? serve(process.argv[2]) : compare());
