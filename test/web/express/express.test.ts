import { once } from 'node:events';
import express5 from 'express';
import express4 from 'express4';
import { arrayOf, policy } from 'json-policy';
import { jsonPolicy, routePolicy } from 'json-policy/express';
import { describe, expect, it, onTestFinished } from 'vitest';
import { onBothBackEnds } from '../../support/backends.js';

class User {
  userId = 9007199254740993n;
  firstName = '<Ada>';
  email = 'ada@example.com';
  isAdmin = false;
}
const hiding = (name) => policy(User, (p) => p.property(name).ignore());
const sendUser = (_request, response) => response.json(new User());
const echo = (request, response) => response.json(request.body);

async function serve(app) {
  const server = app.listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return async (path = '/', body?, type = 'application/json') => {
    const init =
      body === undefined ? {} : { method: 'POST', body, headers: { 'content-type': type } };
    const response = await fetch(`http://127.0.0.1:${server.address().port}${path}`, init);
    return `${response.status} ${await response.text()}`;
  };
}

onBothBackEnds('Express', ({ create }) => {
  describe.each([
    [5, express5],
    [4, express4],
  ])('%i', (version, express) => {
    const serializer = create({
      naming: 'snake_case',
      bigint: 'number',
      escapeHtml: true,
      policies: [hiding('email')],
    });
    const covered = (app = express()) => app.use(jsonPolicy(serializer));
    const start = '"user_id":9007199254740993,"first_name":"\\u003cAda\\u003e"';

    it.each([
      ['sub-app', () => express()],
      ['router', () => express.Router()],
    ])('goes back to the outer serializer when a request leaves a %s', async (_kind, makeInner) => {
      const inner = makeInner()
        .use(jsonPolicy(create()))
        .use('/deep', express.Router().get('/own', sendUser));
      inner.get('/fails', (_request, _response, next) => next(new Error()));
      const app = covered().use('/api', inner).get('/api/deep/me', sendUser);
      const get = await serve(
        app.use((_error, request, response, _next) => sendUser(request, response)),
      );
      expect(await get('/api/deep/own')).toContain('email');
      expect(await get('/api/deep/me')).toBe(`200 {${start},"is_admin":false}`);
      expect(await get('/api/fails')).toBe(`200 {${start},"is_admin":false}`);
    });

    const withoutFlag = (json) =>
      function ({ is_admin, ...rest }) {
        return json.call(this, rest);
      };
    it.each([
      [
        'json replacer',
        (app) => app.set('json replacer', (key, value) => (key === 'is_admin' ? undefined : value)),
      ],
      [
        'an earlier middleware',
        (app) =>
          app.use(
            (_request, response, next) => ((response.json = withoutFlag(response.json)), next()),
          ),
      ],
      ['app.response.json', (app) => ((app.response.json = withoutFlag(app.response.json)), app)],
    ])(
      'lets %s filter after the policies, with all digits and escapes',
      async (_kind, filtering) => {
        const get = await serve(
          covered(filtering(express())).get('/', (_request, response) => response.send(new User())),
        );
        expect(await get()).toBe(`200 {${start}}`);
      },
    );

    it("heeds a sub-app's own filter", async () => {
      const inner = express().get('/', sendUser);
      inner.response.json = withoutFlag(inner.response.json);
      expect(await (await serve(covered().use(inner)))()).toBe(`200 {${start}}`);
    });

    it('keeps all digits in JSONP', async () => {
      const get = await serve(
        covered().get('/', (_request, response) => response.jsonp(new User())),
      );
      expect(await get('/?callback=f')).toContain('&& f({"user_id":9007199254740993,');
    });

    it.runIf(version === 4)('takes a status beside the body', async () => {
      const get = await serve(
        covered().get('/', (_request, response) => response.json(409, new User())),
      );
      expect(await get()).toBe(`409 {${start},"is_admin":false}`);
    });

    it('reads a body that the parser has passed over, and leaves a later parser nothing to do', async () => {
      const post = await serve(
        covered().post(
          '/',
          express.json(),
          routePolicy({ body: User }),
          express.json({ type: '*/*' }),
          echo,
        ),
      );
      expect(await post('/', '{"first_name":"Bo"}', 'application/merge-patch+json')).toContain(
        '"first_name":"Bo"',
      );
      expect(await post('/', 'first_name=Bo', 'application/x-www-form-urlencoded')).toMatch(
        /^415 /,
      );
    });

    it('reads what a form parser has made', async () => {
      const post = await serve(
        covered().post(
          '/',
          express.urlencoded({ extended: false }),
          routePolicy({ body: User }),
          echo,
        ),
      );
      expect(await post('/', 'first_name=Bo', 'application/x-www-form-urlencoded')).toContain(
        '"first_name":"Bo"',
      );
    });

    it("reads a router's body again from its input, and keeps what a middleware has set", async () => {
      const restricted = {
        policies: [policy(User, (p) => p.property('isAdmin').ignore('deserialize'))],
      };
      const app = covered().use(
        routePolicy({ body: User }),
        (request, _response, next) => ((request.body.userId = 5n), next()),
      );
      const post = await serve(
        app
          .post('/again', routePolicy({ body: User }), echo)
          .post('/less', routePolicy(restricted), echo),
      );
      const body = '{"user_id":1,"first_name":"Bo","is_admin":true}';
      expect(await post('/again', body)).toBe(
        '200 {"user_id":5,"first_name":"Bo","is_admin":true}',
      );
      expect(await post('/less', body)).toBe(
        '200 {"user_id":5,"first_name":"Bo","is_admin":false}',
      );
    });

    it('keeps nested changes too, and refuses those that it cannot hold to the new restrictions', async () => {
      const restricted = routePolicy({
        policies: [policy(User, (p) => p.property('isAdmin').ignore('deserialize'))],
      });
      const changing = (change) => (request, _response, next) => (change(request.body), next());
      const app = express().use(
        jsonPolicy(serializer, { onError() {} }),
        routePolicy({ body: arrayOf(User) }),
      );
      app.post(
        '/nested',
        changing(([user]) => (user.firstName = 'Own')),
        restricted,
        echo,
      );
      app.post(
        '/shorter',
        changing((users) => users.pop()),
        restricted,
        echo,
      );
      const post = await serve(app);
      const user = '{"user_id":1,"is_admin":true}';
      expect(await post('/nested', `[${user}]`)).toBe(
        '200 [{"user_id":1,"first_name":"Own","is_admin":false}]',
      );
      expect(await post('/shorter', `[${user},${user}]`)).toMatch(/^500 /);
    });

    it('reads a stream that gives text, and blames no client for one that is drained', async () => {
      const app = express().use(jsonPolicy(serializer, { onError() {} }));
      app.post(
        '/text',
        (request, _response, next) => (request.setEncoding('utf8'), next()),
        routePolicy({ body: User }),
        echo,
      );
      app.post(
        '/drained',
        (request, _response, next) => request.resume().on('end', next),
        routePolicy({ body: User }),
        echo,
      );
      const post = await serve(app);
      expect(await post('/text', '{"first_name":"Zoë"}')).toContain('Zoë');
      expect(await post('/drained', '{}')).toMatch(/^500 /);
    });

    it('heeds json escape', async () => {
      const app = express().set('json escape', true).use(jsonPolicy(create()));
      expect(await (await serve(app.get('/', sendUser)))()).toContain('\\u003cAda');
    });

    it("spares a mere error message the route's type", async () => {
      const typed = routePolicy({ type: User, policies: [policy(User, (p) => p.only('userId'))] });
      const get = await serve(
        covered().get('/', typed, (_request, response) =>
          response.status(404).json({ error: 'None' }),
        ),
      );
      expect(await get()).toBe('404 {"error":"None"}');
    });

    it.each(['context', 'select'])('survives an async %s that rejects', async (option) => {
      const app = express().use(
        jsonPolicy(serializer, { [option]: async (request) => request.user.role, onError() {} }),
      );
      expect(await (await serve(app.get('/', sendUser)))()).toMatch(/^500 /);
    });

    it('reports a routePolicy with no jsonPolicy', async () => {
      const app = express()
        .get('/', routePolicy({}), sendUser)
        .use((error, _request, response, _next) => response.status(500).send(error.name));
      expect(await (await serve(app))()).toBe('500 PolicyError');
    });

    it('answers a failed authentication although there is no caller for the context', async () => {
      const app = express().use(
        jsonPolicy(serializer, { context: (request) => request.user.role, onError() {} }),
      );
      app.get('/flat', (_request, response) => response.status(401).json({ reason: 'expired' }));
      app.get('/model', (_request, response) => response.status(401).json({ user: new User() }));
      const get = await serve(app);
      expect(await get('/flat')).toBe('401 {"reason":"expired"}');
      expect(await get('/model')).toMatch(/^500 /);
    });

    it("lets a client narrow a route's own selection, and not widen it", async () => {
      const app = express().use(
        jsonPolicy(serializer, { select: (request) => request.query.fields }),
      );
      const get = await serve(app.get('/', routePolicy({ select: 'user_id,is_admin' }), sendUser));
      expect(await get('/?fields=first_name,is_admin')).toBe('200 {"is_admin":false}');
      expect(await get('/?fields=*')).toBe('200 {"user_id":9007199254740993,"is_admin":false}');
    });

    it('blames the client for a selection that runs round a cycle too often', async () => {
      const node = {};
      node.a = node;
      const app = express().use(
        jsonPolicy(serializer, { select: (request) => request.query.fields }),
      );
      const get = await serve(app.get('/', (_request, response) => response.json(node)));
      expect(await get(`/?fields=${'a.'.repeat(600)}a`)).toMatch(/^400 {"code":"limit_exceeded"/);
    });
  });
});
