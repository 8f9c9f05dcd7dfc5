import 'reflect-metadata';
import { once } from 'node:events';
import { Controller } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ClientProxyFactory, MessagePattern, RpcException } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { policy } from 'json-policy';
import { JsonPolicyModule, RoutePolicy } from 'json-policy/nestjs';
import { firstValueFrom, of, toArray } from 'rxjs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { onBothBackEnds } from '../../support/backends.js';
import { moduleOf, quiet, startNest } from './nest.js';

class User {
  firstName = 'Ada';
  password = 'SECRET';
}
// A second pass would be refused by requirePolicy.
const config = {
  naming: 'snake_case',
  requirePolicy: true,
  policies: [policy(User, (p) => p.property('password').ignore())],
};
const written = { first_name: 'Ada' };

@WebSocketGateway()
class Gateway {
  @SubscribeMessage('bare') bare() {
    return new User();
  }
  @SubscribeMessage('event') @RoutePolicy({ naming: 'PascalCase' }) event() {
    return of({ event: 'user', data: new User() });
  }
}

@Controller()
class Service {
  @MessagePattern('users') users() {
    return of(new User(), [new User()]);
  }
  @MessagePattern('taken') taken() {
    throw new RpcException(new User());
  }
  @MessagePattern('copy') copy() {
    return { ...new User() };
  }
}

onBothBackEnds('JsonPolicyModule beyond HTTP', ({ compile }) => {
  const onError = vi.fn();
  const root = () => JsonPolicyModule.forRoot({ ...config, compile, onError });

  async function askGateway(imports, event) {
    const { port } = await startNest(
      'Express',
      moduleOf({ imports, providers: [Gateway] }),
      (app) => app.useWebSocketAdapter(new WsAdapter(app)),
    );
    const socket = new WebSocket(`ws://127.0.0.1:${port}`);
    await once(socket, 'open');
    socket.send(JSON.stringify({ event }));
    const [answer] = await once(socket, 'message');
    socket.terminate();
    return JSON.parse(answer);
  }

  it("filters a gateway's results, in its own application alone", async () => {
    expect(await askGateway([root()], 'bare')).toEqual(written);
    expect(await askGateway([root()], 'event')).toEqual({
      event: 'user',
      data: { FirstName: 'Ada' },
    });
    expect(await askGateway([], 'bare')).toEqual({ ...new User() });
  });

  const tcp = { options: { host: '127.0.0.1', port: 0 } };
  const hybrid = (options) => async (Application) => {
    const { app } = await startNest(
      'Express',
      Application,
      (one) => one.connectMicroservice(tcp, options) && one.startAllMicroservices(),
    );
    return app.getMicroservices()[0];
  };
  async function alone(Application) {
    const service = await NestFactory.createMicroservice(Application, { ...quiet, ...tcp });
    onTestFinished(() => service.close());
    await service.listen();
    return service;
  }

  it.each([
    ['in a hybrid application', hybrid({})],
    ['that inherits its configuration', hybrid({ inheritAppConfig: true })],
    ['by itself', alone],
  ])('filters the results and errors of a microservice %s', async (_title, start) => {
    const service = await start(moduleOf({ imports: [root()], controllers: [Service] }));
    const client = ClientProxyFactory.create({
      options: { host: '127.0.0.1', port: service.unwrap().address().port },
    });
    const ask = (pattern) =>
      firstValueFrom(client.send(pattern, {}).pipe(toArray())).catch((error) => ({ error }));
    const answers = await Promise.all(['users', 'taken', 'copy'].map(ask));
    client.close();
    expect(answers).toEqual([
      [written, [written]],
      { error: written },
      { error: { status: 'error', message: 'Internal server error' } },
    ]);
    expect(onError.mock.lastCall[0].code).toBe('missing_policy');
  });
});
