import Ajv from 'ajv/dist/2020.js';
import { arrayOf, policy, policyFactory } from 'json-policy';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { startDatabase } from '../adapters/shared/database.js';
import { stackNames, startStack } from '../adapters/shared/stacks/index.js';
import { expectFailure, expectPolicyError, onBothBackEnds } from '../support/backends.js';

describe.each(stackNames.filter((name) => name !== 'kysely'))('%s', (name) => {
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

  onBothBackEnds('sealed', ({ create }) => {
    const sealed = (policies) =>
      create({
        sealed: true,
        naming: 'snake_case',
        policies,
        context: { id: (orm.viewerId ?? Number)(1) },
      });
    const api = (...policies) => sealed([...orm.policies, ...policies]);
    const typed = () => (orm.hasPlainRows ? { type: orm.User } : {});
    const key = name === 'mongoose' ? '_id' : 'id';

    it('writes rows and their relations for this caller, as the schema says', async () => {
      const type = arrayOf(orm.User);
      const text = api().serialize(
        [await orm.nested(1), await orm.nested(2), ...(await orm.list())],
        { type },
      );
      const [ada, bo] = JSON.parse(text);
      expect(text).not.toMatch(/SECRET|bo@/);
      expect(ada).toMatchObject({
        first_name: 'Ada',
        email: 'ada@example.com',
        avatar: 'eW8=',
        settings: { fontSize: 12 },
      });
      expect(ada.posts[1].author.email).toBe('ada@example.com');
      expect(bo).toMatchObject({ team: { name: 'Red' }, posts: [{ title: 'Three' }] });
      const ajv = new Ajv({ strict: false });
      expect(ajv.validate(api().jsonSchema(type), JSON.parse(text)), ajv.errorsText()).toBe(true);
      expect(() => api().validate()).not.toThrow();
    });

    it('writes a partial select, unless a condition needs what it left out', async () => {
      const [rows, call] = [await orm.partial(), { type: arrayOf(orm.User) }];
      expect(JSON.parse(api().serialize(rows, call)).map(({ email }) => email)).toEqual([
        'ada@example.com',
        undefined,
      ]);
      const byName = policy(orm.User, (p) =>
        p.property('email').ignoreIf((_email, user) => user.firstName === 'Ada'),
      );
      expectFailure(() => api(byName).serialize(rows, call), 'missing_member', '$[0].email');
    });

    it('stores a body and a patch, without what they may not set', async () => {
      const sent = {
        first_name: 'Cy',
        email: 'cy@example.com',
        password_hash: 'x',
        team: { [key]: 2 },
        settings: { a_b: 1 },
      };
      await orm.save(api().deserialize(orm.User, JSON.stringify(sent)));
      expect(await database.row('users', 3)).toMatchObject({
        first_name: 'Cy',
        password_hash: '',
        team_id: null,
      });
      const before = await database.row('users', 1);
      await orm.patch(1, (user) => api().populate(user, sent, { type: orm.User }));
      expect(await database.row('users', 1)).toEqual({
        ...before,
        first_name: 'Cy',
        email: sent.email,
        settings: { ...before.settings, a_b: 1 },
      });
    });

    if (name === 'zod') return;

    it.each(['user', 'nested'])('relinks a relation that a rule names (%s)', async (load) => {
      const user = await orm[load](1);
      api(policy(orm.User, (p) => p.property('team').include())).populate(
        user,
        {
          team: { [key]: 2 },
        },
        typed(),
      );
      await orm.save(user);
      expect((await database.row('users', 1)).team_id).toBe(2);
    });

    it("takes a model's columns for a list once the application has a policy for that very model", async () => {
      const [adapter] = orm.policies;
      const [user] = await orm.list();
      const others = [policy(Object, () => {}), policyFactory((Class) => policy(Class, () => {}))];
      const { message } = expectFailure(
        () => sealed([adapter, ...others]).serialize(user, typed()),
        'missing_policy',
        '$',
      );
      expect(message).toMatch(/Add policy\((User|users), \(p\) => {}\)/);
      expectFailure(
        () => sealed([adapter]).populate(user, { bio: 'x' }, typed()),
        'missing_policy',
      );
      const approved = sealed([adapter, policy(orm.User, () => {}), ...(orm.rules ?? [])]);
      expect(approved.toPlain(user, typed())).toMatchObject({ first_name: 'Ada' });
      expectPolicyError(
        () => approved.validate(),
        /(Team|teams) has no policy.*(User|users).team leads to it/,
      );
    });
  });
});
