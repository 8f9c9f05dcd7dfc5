import { policy, SerializationError } from 'json-policy';
import { sequelizePolicies } from 'json-policy/sequelize';
import { DataTypes, Model, Sequelize } from 'sequelize';
import { afterAll, beforeEach, expect, it } from 'vitest';
import {
  expectFailure,
  expectPolicyError,
  expectRefusal,
  onBothBackEnds,
} from '../../support/backends.js';
import { startDatabase } from '../shared/database.js';
import { rulesFor } from '../shared/stacks/entities.js';
import { start } from '../shared/stacks/sequelize.js';

const database = await startDatabase();
const orm = await start(database);
const { User, Post } = orm;
class Device extends Model {
  toJSON() {
    const { serial, ...rest } = super.toJSON();
    return rest;
  }
}
Device.init(
  {
    serial: DataTypes.STRING,
    token: DataTypes.STRING,
    key: DataTypes.UUID,
    state: DataTypes.ENUM('on', 'off'),
    ports: DataTypes.ARRAY(DataTypes.INTEGER),
    uptime: DataTypes.BIGINT,
    since: DataTypes.DATE,
  },
  { sequelize: User.sequelize, defaultScope: { attributes: { exclude: ['token'] } } },
);
const Grant = User.sequelize.define('grant', { pin: DataTypes.STRING });
Device.belongsToMany(orm.Team, { through: Grant, as: 'teams', constraints: false });
await Device.sync();
await Grant.sync();
beforeEach(() => database.reset());
afterAll(async () => {
  await orm.stop();
  await database.stop();
});

onBothBackEnds('Sequelize', ({ create }) => {
  const plain = (...policies) =>
    create({ policies: [...rulesFor(orm), ...policies], context: { id: 0 } });
  const adapted = (...policies) =>
    create({ strict: true, policies: [...orm.policies, ...policies], context: { id: 0 } });

  it('needs models', () => {
    expectPolicyError(() => sequelizePolicies(new Sequelize({ dialect: 'postgres' })), /init\(\)/);
  });

  it('shows no hidden field of the old posts after a patch, without the adapter', async () => {
    const user = plain().populate(await orm.nested(1), { posts: [] });
    let text;
    try {
      text = plain().serialize(user);
    } catch (error) {
      expect(error).toBeInstanceOf(SerializationError);
    }
    expect(String(text)).not.toContain('SECRET');
  });

  it('shows the posts of a patch', async () => {
    const serializer = adapted(policy(User, (p) => p.property('posts').include()));
    expect(
      serializer.toPlain(serializer.populate(await orm.nested(1), { posts: [{ id: 2 }] })).posts,
    ).toEqual([{ id: 2 }]);
  });

  it.each([
    ['with', adapted],
    ['without', plain],
  ])('hides the dotted keys of a raw include, %s the adapter', async (_title, configure) => {
    const rows = await Post.findAll({ include: 'author', raw: true });
    const text = configure(policy(Post, (p) => p.property('author').as(User))).serialize(rows, {
      type: Post,
    });
    expect(text).toContain('"author.firstName":"Ada"');
    expect(text).not.toMatch(/SECRET|@example/);
  });

  it('hides within the rows of a join table, in every form of result', async () => {
    const device = await Device.create();
    await device.addTeam(1, { through: { pin: 'SECRET' } });
    const serializer = create({
      policies: [
        sequelizePolicies(User.sequelize),
        policy(Grant, (p) => p.property('pin').ignore()),
      ],
    });
    for (const form of [{}, { raw: true }, { raw: true, nest: true }]) {
      const text = serializer.serialize(
        await Device.findByPk(device.id, { include: 'teams', ...form }),
        { type: Device },
      );
      expect([text.includes('grant'), text.includes('SECRET')]).toEqual([true, false]);
    }
  });

  it('takes back a link when a later check refuses', async () => {
    const refusing = policy(User, (p) =>
      p
        .property('team')
        .include()
        .onDeserialized(() => expect.unreachable()),
    );
    const user = await orm.user(1);
    expectFailure(() => adapted(refusing).populate(user, { team: { id: 2 } }), 'callback_failed');
    await user.save();
    expect([user.team, (await database.row('users', 1)).team_id]).toEqual([undefined, 1]);
  });

  it('checks the column types, and leaves out what the model does', async () => {
    const serializer = create({ strict: true, policies: [sequelizePolicies(User.sequelize)] });
    const shown = {
      key: '09190f70-3d30-11e5-8814-0f4df9a59c41',
      state: 'on',
      ports: [80],
      uptime: '9007199254740993',
      since: '2024-03-04T10:00:00.000Z',
    };
    const device = await serializer
      .fromPlain(Device, { ...shown, serial: 'SECRET', token: 'SECRET' })
      .save();
    expect(serializer.toPlain(device)).toMatchObject(shown);
    expect(serializer.serialize(device)).not.toContain('SECRET');
    expectRefusal(serializer, Device, { key: 'k' }, 'validation_failed', '$.key');
    expectRefusal(serializer, Device, { state: 'idle' }, 'type_mismatch', '$.state');
    expectRefusal(serializer, Device, { ports: [0.5] }, 'type_mismatch', '$.ports[0]');
  });
});
