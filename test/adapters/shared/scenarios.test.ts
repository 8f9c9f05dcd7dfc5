import Ajv from 'ajv/dist/2020.js';
import { arrayOf, partialOf, policy } from 'json-policy';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { expectFailure, onBothBackEnds } from '../../support/backends.js';
import { startDatabase } from './database.js';
import { stackNames, startStack } from './stacks/index.js';

describe.each(stackNames)('%s', (name) => {
  let database, orm;
  beforeAll(async () => {
    database = await startDatabase();
    orm = await startStack(name, database);
  }, 120_000);
  beforeEach(() => database.reset());
  afterAll(async () => {
    await orm?.stop();
    await database.stop();
  });

  onBothBackEnds('with strict', ({ create }) => {
    const api = (...policies) =>
      create({
        strict: true,
        naming: 'snake_case',
        policies: [...orm.policies, ...policies],
        context: { id: (orm.viewerId ?? Number)(1) },
      });
    const typed = () => (orm.hasAdapter && !orm.hasPlainRows ? {} : { type: orm.User });
    const written = (value, serializer = api()) => {
      const text = serializer.serialize(value, typed());
      expect(text).not.toContain('SECRET');
      expect(serializer.serialize(value, typed())).toBe(text);
      return JSON.parse(text);
    };
    const patch = (body, serializer = api()) =>
      orm.patch(1, (user) =>
        serializer.populate(user, typeof body === 'string' ? body : JSON.stringify(body), typed()),
      );

    it('writes a list, for this caller', async () => {
      const [ada, bo] = written(await orm.list());
      expect(ada).toMatchObject({
        first_name: 'Ada',
        email: 'ada@example.com',
        bio: 'Hello',
        settings: { fontSize: 12, dark_mode: true },
        avatar: 'eW8=',
      });
      expect(Number(ada.balance)).toBe(87.5);
      expect(bo).toMatchObject({ first_name: 'Bo', bio: null });
      expect(bo).not.toHaveProperty('email');
    });

    it('writes nested and two-way relations under their own rules', async () => {
      const { team, posts } = written(await orm.nested(2));
      expect(team).toMatchObject({ name: 'Red', plan: 'gold' });
      expect(posts).toMatchObject([{ title: 'Three', author: { bio: null } }]);
      expect(posts[0].author).not.toHaveProperty('email');
      expect(written(await orm.nested(1)).posts[1].author.email).toBe('ada@example.com');
    });

    it('stays closed for a partial select', async () => {
      const rows = written(await orm.partial());
      expect(rows.map(({ email, first_name }) => [email, first_name])).toEqual([
        ['ada@example.com', undefined],
        [undefined, undefined],
      ]);
    });

    it('refuses raw rows that have no type, and filters those that have one', async () => {
      const rows = await orm.raw();
      expectFailure(() => api().serialize(rows), 'missing_policy');
      expect(api().serialize(rows, { type: orm.User })).not.toMatch(/SECRET|bo@/);
    });

    it('creates a row from a body, without what it may not set', async () => {
      const body = {
        first_name: 'Cy',
        email: 'cy@example.com',
        password_hash: 'x',
        avatar: 'aGk=',
        settings: { a_b: 1 },
        team: { id: 2 },
        team_id: 2,
        posts: { connect: { id: 3 } },
        other: 1,
      };
      const [teams, , posts] = await database.dump();
      await orm.save(api().deserialize(orm.User, JSON.stringify(body)));
      expect(await database.row('users', 3)).toMatchObject({
        first_name: 'Cy',
        password_hash: '',
        avatar: Uint8Array.of(104, 105),
        settings: { a_b: 1 },
        team_id: null,
      });
      expect(await database.dump()).toEqual([teams, expect.anything(), posts]);
    });

    it('stores a patch, with a cleared column, merged JSON, bytes and every digit', async () => {
      await patch(
        '{"first_name":"Adeline","bio":null,"settings":{"dark_mode":null,"line_height":2},"avatar":"aGk=","balance":12345678901234567890.12}',
      );
      const row = await database.row('users', 1);
      expect(row).toMatchObject({
        first_name: 'Adeline',
        bio: null,
        avatar: Uint8Array.of(104, 105),
        balance: '12345678901234567890.12',
      });
      expect(row.settings).toEqual({ fontSize: 12, line_height: 2 });
    });

    it('lets no patch reach a secret, the key or a relation', async () => {
      const before = await database.dump();
      await patch({
        id: 2,
        _id: 2,
        password_hash: 'x',
        team_id: 2,
        team: { id: 2, name: 'Mine' },
        posts: [],
      });
      expect(await database.dump()).toEqual(before);
    });

    it.each([
      [{ first_name: 5 }, '$.first_name'],
      [{ first_name: null }, '$.first_name'],
      [{ avatar: 'not base64!' }, '$.avatar'],
      [{ balance: 'lots' }, '$.balance'],
    ])('refuses %j, and changes nothing', async (bad, path) => {
      const before = await database.dump();
      const body = { bio: 'changed', settings: { fontSize: 1 }, ...bad };
      await orm.patch(1, (user) => {
        const shown = written(user);
        expectFailure(() => api().populate(user, body, typed()), 'type_mismatch', path);
        expect(written(user)).toEqual(shown);
        return user;
      });
      expect(await database.dump()).toEqual(before);
    });

    it('has schemas that fit what is written and read', async () => {
      const ajv = new Ajv({ strict: false });
      const fits = ajv.compile(api().jsonSchema(arrayOf(orm.User)));
      const schema = api().jsonSchema(orm.User);
      expect(schema.properties.first_name).toEqual({ type: 'string' });
      expect(JSON.stringify(schema) + api().explain(orm.User)).not.toMatch(
        /__helper|_snapshot|dirty|dataValues|_doc\b/,
      );
      expect(Object.keys(schema.properties)).toEqual(
        expect.arrayContaining(['team', 'posts', 'avatar']),
      );
      expect(schema.properties).not.toHaveProperty('password_hash');
      if (orm.hasAdapter)
        expect(
          fits(written([await orm.nested(1), ...(await orm.list())])),
          ajv.errorsText(fits.errors),
        ).toBe(true);
      const { properties } = api().jsonSchema(orm.User, { direction: 'deserialize' });
      expect(
        Object.keys(properties)
          .filter((key) => !/^_?id$/.test(key))
          .sort(),
      ).toEqual(['avatar', 'balance', 'bio', 'email', 'first_name', 'settings']);
    });

    it.runIf(['prisma', 'drizzle', 'kysely', 'zod'].includes(name))(
      'updates only what was sent, so that a concurrent change survives',
      async () => {
        const changes = api().deserialize(
          partialOf(orm.User),
          '{"id":1,"bio":"New","settings":null}',
        );
        await database.select("update users set password_hash = 'changed' where id = 2");
        const before = await database.row('users', 2);
        await orm.update(2, changes);
        expect(await database.row('users', 2)).toEqual({
          ...before,
          password_hash: 'changed',
          bio: 'New',
        });
        expect(await database.select('select id from users where settings is null')).toEqual([
          { id: 2 },
        ]);
      },
    );

    if (name === 'kysely' || name === 'zod') return;
    const key = name === 'mongoose' ? '_id' : 'id';
    const opened = () => api(policy(orm.User, (p) => p.property('team').include()));

    it.each(['user', 'nested'])(
      'relinks a relation that a rule names (%s), by the related rules',
      async (load) => {
        const [teams] = await database.dump();
        const user = await orm[load](1);
        opened().populate(user, { team: { [key]: 2, plan: 'x' } }, typed());
        await orm.save(user);
        expect((await database.row('users', 1)).team_id).toBe(2);
        expect((await database.dump())[0]).toEqual(teams);
        await patch({ team: null }, opened());
        expect((await database.row('users', 1)).team_id).toBe(null);
      },
    );

    it.runIf(name !== 'mikro-orm' && name !== 'mongoose')(
      'stores a foreign key that a rule names, beside the loaded relation',
      async () => {
        const user = await orm.nested(1);
        await orm.save(
          api(policy(orm.User, (p) => p.property('teamId'))).populate(
            user,
            { team_id: 2 },
            typed(),
          ),
        );
        expect((await database.row('users', 1)).team_id).toBe(2);
      },
    );

    it('links a new row to a stored one', async () => {
      const [teams] = await database.dump();
      await orm.save(
        opened().fromPlain(orm.User, {
          first_name: 'Cy',
          email: 'c',
          team: { [key]: 1, plan: 'x' },
        }),
      );
      expect((await database.row('users', 3)).team_id).toBe(1);
      expect((await database.dump())[0]).toEqual(teams);
    });

    it('edits a loaded relation in place, and checks it', async () => {
      const user = await orm.nested(1);
      const { team } = user;
      expectFailure(
        () => opened().populate(user, { team: { name: 5 } }, typed()),
        'type_mismatch',
        '$.team.name',
      );
      opened().populate(user, { team: { [key]: 1, name: 'Rose', plan: 'x' } }, typed());
      expect([user.team === team, team.name, team.plan]).toEqual([true, 'Rose', 'gold']);
    });

    it('is not opened by a rule for writing', async () => {
      await patch(
        { team: { [key]: 2 } },
        api(policy(orm.User, (p) => p.property('team').ignoreIf(() => false))),
      );
      expect((await database.row('users', 1)).team_id).toBe(1);
    });
  });
});
