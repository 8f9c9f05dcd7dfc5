import { policy } from 'json-policy';
import { jsonPolicy, routePolicy } from 'json-policy/express';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { expectPolicyError, onBothBackEnds } from '../../support/backends.js';
import { policies, servers, User } from './servers.js';

const views = {
  guest: { user_id: '1', is_admin: false },
  admin: { user_id: '1', email: 'ada@example.com', is_admin: false },
};

onBothBackEnds('web frameworks', ({ create }) => {
  describe.each(Object.keys(servers))('%s', (name) => {
    const serializer = create({ naming: 'snake_case', policies });
    const terse = { policies: [policy(User, (p) => p.only('userId'))] };
    const checked = policy(User, (p) => p.property('email').as(z.email()));
    const tenants = { thorough: { allErrors: true, policies: [checked] } };
    const onError = vi.fn();
    let server;
    beforeAll(async () => {
      const perRequest = (request) =>
        request.headers['x-tenant']
          ? serializer.with(tenants[request.headers['x-tenant']] ?? terse)
          : serializer;
      const context = (request) =>
        request.headers['x-role'] === 'nobody' ? undefined : request.viewer;
      server = await servers[name](perRequest, {
        context,
        select: (request) => request.query.fields,
        onError,
        bodyLimit: 1000,
      });
    });
    afterAll(() => server.close());

    const send = (path, { role = 'guest', body, ...headers } = {}) =>
      fetch(`http://127.0.0.1:${server.port}${path}`, {
        method: body === undefined ? 'GET' : 'POST',
        headers: {
          'x-role': role,
          ...(body !== undefined && { 'content-type': 'application/json' }),
          ...headers,
        },
        body,
      });
    const answer = async (path, request?) => {
      const response = await send(path, request);
      expect(response.headers.get('content-type')).toMatch(/^application\/json/);
      return [response.status, await response.json()];
    };

    it('gives each of 200 concurrent requests its own view', async () => {
      const roles = Array.from({ length: 200 }, (_, index) => (index % 3 ? 'guest' : 'admin'));
      const answers = await Promise.all(roles.map((role) => answer('/user', { role })));
      expect(answers).toEqual(roles.map((role) => [200, views[role]]));
    });

    it("applies a route's overrides and root type, and a request's own serializer", async () => {
      expect(await answer('/partner')).toEqual([200, { id: '1', is_admin: false }]);
      expect(await answer('/user', { 'x-tenant': 't' })).toEqual([200, { user_id: '1' }]);
      expect(await answer('/user')).toEqual([200, views.guest]);
    });

    it('takes a selection from the request, for all but errors', async () => {
      expect(await answer('/user?fields=user_id,email,password')).toEqual([200, { user_id: '1' }]);
      expect(await answer('/user?fields=email&fields=is_admin', { role: 'admin' })).toEqual([
        200,
        { email: 'ada@example.com', is_admin: false },
      ]);
      expect(await answer('/conflict?fields=user_id')).toEqual([409, { existing: views.guest }]);
    });

    it.each([
      ['a..b', 'type_mismatch'],
      ['a,'.repeat(300) + 'a', 'limit_exceeded'],
    ])('refuses bad selection %# before the handler runs', async (fields, code) => {
      expect(await answer(`/text?fields=${fields}`)).toMatchObject([400, { code, path: '$' }]);
    });

    it('filters an error response too', async () => {
      expect(await answer('/conflict')).toEqual([409, { existing: views.guest }]);
    });

    it("reads a body with the caller's restrictions and exact integers", async () => {
      const body = '{"user_id":9007199254740993,"is_admin":true}';
      expect(await answer('/user', { body })).toEqual([
        200,
        { user_id: '9007199254740993', is_admin: false },
      ]);
      expect((await answer('/user', { body, role: 'admin' }))[1].is_admin).toBe(true);
      expect(await answer('/parsed', { body: '{"user_id":2,"is_admin":true}' })).toEqual([
        200,
        { ...views.guest, user_id: '2' },
      ]);
    });

    it.each([
      ['{"user_id":"hunter2"}', 'type_mismatch', '$.user_id'],
      ['{"a":hunter2}', 'invalid_json', '$'],
      ['', 'invalid_json', '$'],
      ['null', 'type_mismatch', '$'],
      [Buffer.from('"é"', 'latin1'), 'invalid_encoding', '$'],
    ])('answers bad body %# with a 400', async (body, code, path) => {
      const [status, error] = await answer('/user', { body });
      expect([status, error]).toMatchObject([400, { code, path }]);
      expect(JSON.stringify(error)).not.toContain('hunter2');
    });

    it('lists the issues under allErrors, without their causes', async () => {
      const body = '{"user_id":"hunter2","email":"hunter2"}';
      const [status, error] = await answer('/user', { body, 'x-tenant': 'thorough' });
      expect([status, error.issues]).toEqual([
        400,
        [
          { code: 'type_mismatch', path: '$.user_id', message: expect.any(String) },
          { code: 'validation_failed', path: '$.email', message: expect.any(String) },
        ],
      ]);
      expect(JSON.stringify(error)).not.toContain('hunter2');
    });

    it('refuses another content type', async () => {
      const { status } = await send('/user', { body: '{}', 'content-type': 'text/plain' });
      expect([400, 415]).toContain(status);
    });

    it.skipIf(name === 'NestJS on Fastify')('refuses a body past bodyLimit', async () => {
      expect(await answer('/user', { body: ' '.repeat(1001) })).toMatchObject([
        413,
        { code: 'limit_exceeded' },
      ]);
    });

    it.each([
      ['/broken', {}, 'unsupported_value'],
      ['/user', { role: 'nobody' }, 'missing_context'],
      ['/user', { role: 'nobody', body: '{"is_admin":true}' }, 'missing_context'],
    ])(
      'answers the failure of %s %j with a 500 that reveals nothing',
      async (path, request, code) => {
        expect(await answer(path, request)).toEqual([500, { message: 'Internal Server Error' }]);
        expect(onError.mock.lastCall[0].code).toBe(code);
      },
    );

    it('passes strings, bytes and streams unchanged', async () => {
      expect(await (await send('/text')).text()).toBe('someText');
      expect(Buffer.from(await (await send('/bytes')).arrayBuffer())).toEqual(Buffer.of(0, 255));
      expect(await (await send('/stream')).text()).toBe('{"a_B":1}');
    });

    if (name === 'express') {
      it('covers res.send and res.jsonp', async () => {
        expect(await answer('/send')).toEqual([200, [views.guest]]);
        expect(await (await send('/jsonp?callback=f')).text()).toContain(
          `f(${JSON.stringify(views.guest)})`,
        );
      });
    } else if (name === 'fastify') {
      it('lets a response schema filter as well', async () => {
        expect(await answer('/schema')).toEqual([200, { user_id: '1' }]);
      });

      it('never runs a typed route that was added before the plug-in', async () => {
        expect((await answer('/early', { body: '{}' }))[0]).toBe(500);
      });
    } else {
      it("filters a flat row in an exception, and leaves Nest's own body alone", async () => {
        expect(await answer('/flat')).toEqual([409, { row_id: 1 }]);
        expect(await answer('/missing')).toEqual([
          409,
          { statusCode: 409, message: 'No such row', error: 'Conflict' },
        ]);
      });

      it('covers events, and leaves redirects and untyped bodies working', async () => {
        expect(await (await send('/events')).text()).toContain(
          `data: ${JSON.stringify(views.guest)}`,
        );
        expect(await (await send('/moved')).text()).toBe('someText');
        expect(await answer('/untyped', { body: '{"someKey":1}' })).toEqual([201, [1]]);
      });
    }
  });

  it('refuses wrong options at start-up', () => {
    expectPolicyError(() => jsonPolicy(undefined), /a serializer/);
    expectPolicyError(() => jsonPolicy(create(), { contxt: () => 1 }), /'context'/);
    expectPolicyError(() => routePolicy({ body: undefined }), /circular import/);
    expectPolicyError(() => routePolicy({ ignoreNulls: true }), /'ignoreNull'/);
  });
});
