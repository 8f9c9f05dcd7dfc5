import { arrayOf, converter, mapOf, objectOf, policy, tupleOf, typeToken } from 'json-policy';
import { mongoosePolicies } from 'json-policy/mongoose';
import { sequelizePolicies } from 'json-policy/sequelize';
import mongoose from 'mongoose';
import { DataTypes, Model, Sequelize } from 'sequelize';
import { expect, it, vi } from 'vitest';
import { expectFailure, expectJson, make } from '../support/backends.js';
import { expectUndeclared, inBothModes, listed } from '../support/modes.js';

const { Schema } = mongoose;
const badgeSchema = new Schema({ label: String, pin: String }, { _id: false });
const Member = mongoose.model(
  'Member',
  new Schema({
    _id: Number,
    name: String,
    password: String,
    isAdmin: Boolean,
    badges: [badgeSchema],
    settings: { theme: String, font: String },
  }),
);
const Team = mongoose.model(
  'Team',
  new Schema({
    _id: Number,
    lead: { type: Number, ref: 'Member' },
    members: [{ type: Number, ref: 'Member' }],
    badge: badgeSchema,
    byRoom: { type: Map, of: badgeSchema },
    office: { manager: { type: Number, ref: 'Member' } },
  }),
);
const Badge = typeToken('Badge');
const mongooseLists = [
  mongoosePolicies(mongoose, { classes: [[badgeSchema, Badge]] }),
  policy(Team, () => {}),
  listed(Badge, { label: String, pin: String }),
];

inBothModes('Mongoose', mongooseLists, ({ using, typed, ifSealed }) => {
  const serializer = using(
    policy(Member, (p) =>
      p
        .property('password')
        .ignore()
        .property('isAdmin')
        .ignore('deserialize')
        .property('badges')
        .as(arrayOf(Badge)),
    ),
    policy(Badge, (p) =>
      p
        .matches((value) => value.schema === badgeSchema)
        .property('pin')
        .ignore(),
    ),
  );
  const badge = { label: 'b', pin: 'SECRET' };
  const member = (_id) => new Member({ _id, name: 'n', password: 'SECRET', badges: [badge] });
  const shown = (_id) => ({ _id, name: 'n', badges: [{ label: 'b' }] });

  it('keeps fields hidden in relations, array elements, subdocuments and maps', () => {
    const team = new Team({
      _id: 1,
      lead: member(2),
      members: [member(3), member(4)],
      badge,
      byRoom: { a: badge },
      office: { manager: member(5) },
    });
    expect(JSON.stringify(team)).toContain('SECRET');
    expect(JSON.parse(serializer.serialize(team))).toEqual({
      _id: 1,
      lead: shown(2),
      members: [shown(3), shown(4)],
      badge: { label: 'b' },
      byRoom: { a: { label: 'b' } },
      office: { manager: shown(5) },
    });
    expect(
      serializer.toPlain(
        [team.members, team.byRoom, team.office],
        typed(tupleOf(Object, mapOf(String, Badge), objectOf({ manager: Member }))),
      ),
    ).toEqual([[shown(3), shown(4)], { a: { label: 'b' } }, { manager: shown(5) }]);
  });

  it("gives a relation's callbacks the document, and lets a converter pick from a relation", () => {
    const policies = [
      policy(Member, (p) => p.computed('isNew', (document) => document.$isNew)),
      ...ifSealed(policy(Member, (p) => p.property('isNew').include())),
      policy(Team, (p) => p.property('members').convertUsing((members) => members.slice(1))),
    ];
    const team = new Team({ _id: 1, members: [member(2), member(3)] });
    expect(serializer.toPlain(team, { policies }).members).toEqual([{ ...shown(3), isNew: true }]);
  });

  it('writes ids and unpopulated references as Mongoose does', () => {
    const Plain =
      mongoose.models.Plain ??
      mongoose.model('Plain', new Schema({ at: Date, ids: [Schema.Types.ObjectId] }));
    const policies = ifSealed(
      mongoosePolicies(mongoose),
      policy(Plain, () => {}),
    );
    const document = new Plain({ at: new Date(0), ids: [new mongoose.Types.ObjectId()] });
    expect(serializer.serialize(document, { policies })).toBe(JSON.stringify(document));
  });

  it('lets no input reach the internals', () => {
    const patch = {
      name: 'new',
      isAdmin: true,
      _doc: { isAdmin: true },
      $__: null,
      isNew: false,
      badges: [{ label: 'c', pin: '1' }],
    };
    for (const document of [
      serializer.populate(member(1), patch),
      serializer.fromPlain(Member, { _id: 1, ...patch }),
    ]) {
      expect(document.toJSON()).toMatchObject({ _id: 1, name: 'new' });
      expect(document.toJSON().badges).toEqual([{ label: 'c' }]);
      expect([document.isAdmin, document.isNew]).toEqual([undefined, true]);
    }
  });

  it('sends and takes partial updates', () => {
    const withSettings = () => member(1).set('settings', { theme: 'a', font: 'f' });
    const draft = serializer.track(withSettings());
    draft.set('name', 'bob');
    draft.password = 'other';
    draft.settings.theme = 'b';
    const patch = serializer.serializeChanges(draft);
    expect(JSON.parse(patch)).toEqual({ name: 'bob', settings: { theme: 'b' } });
    expect(serializer.serialize(serializer.populate(withSettings(), patch))).toBe(
      serializer.serialize(draft),
    );
  });
});

// Building needs a dialect, but opens no connection.
const sequelize = new Sequelize({ dialect: 'postgres' });
class Person extends Model {}
class Group extends Model {}
class Card extends Model {}
const options = { sequelize, timestamps: false };
Person.init({ name: DataTypes.STRING, password: DataTypes.STRING }, options);
Group.init({ title: DataTypes.STRING }, options);
Card.init({ number: DataTypes.STRING }, options);
Group.hasMany(Person, { as: 'people' });
Group.belongsTo(Person, { as: 'owner' });
Person.hasOne(Card, { as: 'card' });
const sequelizeLists = [sequelizePolicies(sequelize), policy(Group, () => {})];

inBothModes('Sequelize', sequelizeLists, ({ using }) => {
  const serializer = using(
    policy(Person, (p) => p.property('password').ignore()),
    policy(Card, (p) => p.property('number').redact()),
  );

  it('keeps fields hidden in included models, at any depth', () => {
    const person = (id) => ({ id, name: 'n', password: 'SECRET', card: { id, number: 'SECRET' } });
    const include = ['people', 'owner'].map((association) => ({ association, include: ['card'] }));
    const group = Group.build(
      { id: 1, people: [person(2), person(3)], owner: person(4) },
      { include, raw: true, isNewRecord: false },
    );
    const shown = (id) => ({ id, name: 'n', card: { id, number: '***' } });
    expect(JSON.stringify(group)).toContain('SECRET');
    expectJson(serializer, group, { id: 1, people: [shown(2), shown(3)], owner: shown(4) });
  });

  it('lets no input reach the internals', () => {
    const patch = { name: 'new', password: 'x', dataValues: { password: 'x' }, isNewRecord: false };
    for (const person of [
      serializer.populate(Person.build({ name: 'old' }), patch),
      serializer.fromPlain(Person, patch),
    ]) {
      expect([person.name, person.password, person.isNewRecord]).toEqual(['new', undefined, true]);
    }
  });
});

class User {
  id = 1;
  password = 'SECRET';
  orders = [];
}
const userList = listed(User, { id: Number, password: String, orders: arrayOf(Object) });

inBothModes('entities', [userList], ({ using, sealed, typed, ifSealed, expectGuess }) => {
  const users = policy(User, (p) => p.includeGetters().properties('password', 'orders').ignore());

  it('a lazy-loading proxy or subclass loads no ignored relation', () => {
    const load = vi.fn();
    const proxy = new Proxy(new User(), {
      get: (target, key) => (key === 'orders' ? load() : target[key]),
    });
    class Generated extends User {
      constructor() {
        super();
        delete this.orders;
      }
      get orders() {
        return load();
      }
    }
    const serializer = using(users);
    expectJson(serializer, [proxy, new Generated()], [{ id: 1 }, { id: 1 }]);
    const draft = serializer.track(proxy);
    serializer.populate(draft, { id: 2, orders: [] });
    expect(serializer.serializeChanges(draft)).toBe('{"id":2}');
    expect(load).not.toHaveBeenCalled();
  });

  it('plain rows get their policies from a token and matches', () => {
    const UserRow = typeToken('UserRow');
    const Post = objectOf({
      title: String,
      author: Object,
      comments: arrayOf(objectOf({ by: Object })),
    });
    const rows = policy(UserRow, (p) =>
      p
        .matches((row) => 'passwordHash' in row)
        .property('passwordHash')
        .ignore(),
    );
    const post = {
      title: 't',
      author: { id: 1, passwordHash: 'x' },
      comments: [{ by: { id: 2, passwordHash: 'x' } }],
    };
    expectJson(
      using(...ifSealed(listed(UserRow, { id: Number, passwordHash: String })), rows),
      post,
      { title: 't', author: { id: 1 }, comments: [{ by: { id: 2 } }] },
      typed(Post),
    );
  });

  class Bot {
    id = 2;
    password = 'public';
  }
  const flattening = (members, reshape) => ({
    members,
    toJSON: () => ({ members: reshape(members.map((one) => ({ ...one }))) }),
  });

  it.each([
    [(list) => list.reverse(), [{ id: 2, password: 'public' }, { id: 1 }]],
    [(list) => list.slice(1), [{ id: 2, password: 'public' }]],
    [(list) => list.slice(0, 1), [{ id: 1 }]],
    [(list) => list[0], { id: 1 }],
    [(list) => new Set(list), [{ id: 1 }, { id: 2, password: 'public' }]],
    [(list) => ({ first: list[0] }), { first: { id: 1 } }],
  ])('a toJSON that reshapes a list (%#) leaves each element its own type', (reshape, members) => {
    expectGuess('$', using(users), flattening([new User(), new Bot()], reshape), { members });
  });

  it('a toJSON that returns or copies a Map hides as well', () => {
    const byName = new Map([['a', new User()]]);
    const owner = {
      byName,
      toJSON: () => ({ byName: new Map([['a', { ...byName.get('a') }]]) }),
    };
    expectGuess('$', using(users), owner, { byName: { a: { id: 1 } } });
    class Listing extends User {
      toJSON() {
        return new Map(Object.entries(this));
      }
    }
    expectJson(using(users), new Listing(), { id: 1 });
  });

  it('a flattened child stays filtered where only its declared place shows it', () => {
    class Team {
      members = [new User()];
    }
    const [Page, Roster] = [typeToken('Page'), typeToken('Roster')];
    const serializer = using(
      users,
      policy(Team, (p) => p.property('members').ignore()),
      policy(Page, (p) => p.property('team').as(Roster)),
      policy(Roster, (p) => p.property('members').include()),
    );
    const page = { team: new Team(), toJSON: () => ({ team: { members: [{ ...new User() }] } }) };
    expectGuess('$', serializer, page, { team: { members: [{ id: 1 }] } }, { type: Page });
    const policies = [
      policy(Roster, (p) => p.property('members').convertUsing(([first]) => first)),
    ];
    expectGuess('$', serializer, page, { team: { members: { id: 1 } } }, { type: Page, policies });
  });

  it('a flattened list that cannot be paired is refused', () => {
    const value = flattening([new User(), new User()], (list) => list.slice(1));
    const write = () => using(users).serialize(value);
    if (sealed) expectUndeclared(write, '$');
    else expectFailure(write, 'unsupported_value', '$.members');
  });

  it("a flattened child gets its type's converter", () => {
    const serializer = using(converter(User, { serialize: (user) => user instanceof User }));
    expectGuess(
      '$',
      serializer,
      flattening([make(User)], (list) => list),
      { members: [true] },
    );
  });
});
