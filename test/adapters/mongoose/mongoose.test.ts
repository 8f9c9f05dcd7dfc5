import { policy, typeToken } from 'json-policy';
import { mongoosePolicies } from 'json-policy/mongoose';
import { Mongoose, Schema, Types } from 'mongoose';
import { expect, it } from 'vitest';
import {
  expectFailure,
  expectPolicyError,
  expectRefusal,
  onBothBackEnds,
} from '../../support/backends.js';

const orm = new Mongoose();
const badge = new Schema({ label: String, pin: String }, { _id: false });
const Member = orm.model(
  'Member',
  new Schema({
    badge,
    badges: [badge],
    scores: { type: Map, of: Number },
    home: { city: String, geo: { lat: Number }, notes: {}, code: { type: String, select: false } },
    mentor: { type: Schema.Types.ObjectId, ref: 'Member' },
    extra: {},
    photo: Buffer,
    fee: Schema.Types.Decimal128,
    weight: Schema.Types.Double ?? Number,
    key: Schema.Types.UUID,
    role: { type: String, enum: ['user', 'admin'], alias: 'rank' },
    totp: { type: String, select: false },
    friends: [{ type: Schema.Types.ObjectId, ref: 'Member' }],
  }),
);
const Entry = orm.model('Entry', new Schema({ _id: Number }, { discriminatorKey: 'kind' }));
const Click = Entry.discriminator('Click', new Schema({ url: String, ip: String }), 'click');
const [id, other] = ['a'.repeat(24), 'b'.repeat(24)];
const stored = () =>
  Member.hydrate({
    _id: id,
    badge: { label: 'b', pin: 'SECRET' },
    scores: { top: 1, old: 2 },
    home: { city: 'Ghent', notes: { a: 1 } },
    extra: { a: 1 },
    totp: 'SECRET',
    badges: [],
    friends: [],
  });
const sent = (document) => JSON.parse(JSON.stringify(document.getChanges()));
const badges = policy(typeToken('Badge'), (p) =>
  p
    .matches((value) => value.schema === badge)
    .property('pin')
    .ignore(),
);

onBothBackEnds('Mongoose', ({ create }) => {
  const adapted = (...policies) =>
    create({
      strict: true,
      naming: 'snake_case',
      policies: [mongoosePolicies(orm), badges, ...policies],
    });

  it('needs mongoose or a connection', () => {
    expectPolicyError(() => mongoosePolicies(Promise.resolve(orm)), /connection/);
    expect(
      create({ policies: [mongoosePolicies(orm.connection)] }).serialize(stored()),
    ).not.toContain('totp');
  });

  it('reads what it writes, with the keys of Maps and Mixed paths unchanged', () => {
    const json = {
      _id: id,
      badge: { label: 'b' },
      badges: [{ label: 'c' }],
      scores: { low_score: 1, highScore: 2 },
      home: { city: 'Ghent', geo: { lat: 51 } },
      extra: { some_key: { otherKey: 1 } },
      photo: 'aGk=',
      fee: '1.50',
      weight: 1.5,
      key: '09190f70-3d30-11e5-8814-0f4df9a59c41',
      role: 'user',
      friends: [],
    };
    const member = adapted().fromPlain(Member, json);
    expect([String(member.photo), member.validateSync()]).toEqual(['hi', undefined]);
    expect(adapted().toPlain(member)).toEqual(json);
  });

  it('holds a subdocument to the policy of its guard, in both directions', () => {
    const pins = { badge: { label: 'b', pin: 'x' }, badges: [{ pin: 'x' }] };
    expect(JSON.stringify(adapted().fromPlain(Member, pins))).not.toContain('pin');
    expect(JSON.stringify(sent(adapted().populate(stored(), pins)))).not.toContain('pin');
    expect(adapted().serialize(stored())).not.toContain('SECRET');
  });

  it.each([
    [{ badge: { label: 'c' } }, { $set: { 'badge.label': 'c' } }],
    [
      { scores: { low_score: 3, old: null } },
      { $set: { 'scores.low_score': 3 }, $unset: { 'scores.old': 1 } },
    ],
    [{ home: { geo: { lat: 1 }, other: 1 } }, { $set: { 'home.geo.lat': 1 } }],
    [{ home: { notes: { b: 2 } } }, { $set: { 'home.notes': { a: 1, b: 2 } } }],
    [{ extra: { b: 2 } }, { $set: { extra: { a: 1, b: 2 } } }],
    [{ rank: 'admin', friends: [other], __v: 7, _id: other, id: other }, {}],
  ])('would send the patch %j', (patch, changes) => {
    expect(sent(adapted().populate(stored(), patch))).toEqual(changes);
  });

  it.each([
    [{ role: 'owner' }, 'type_mismatch', '$.role'],
    [{ home: { geo: { lat: 'north' } } }, 'type_mismatch', '$.home.geo.lat'],
    [{ home: { city: { $gt: '' } } }, 'type_mismatch', '$.home.city'],
    [{ scores: { a: 'x' } }, 'type_mismatch', '$.scores.a'],
    [{ key: 'k' }, 'validation_failed', '$.key'],
  ])('refuses %j', (body, code, path) => {
    const member = stored();
    expectRefusal(adapted(), Member, body, code, path);
    expectFailure(() => adapted().populate(member, { extra: { b: 1 }, ...body }), code, path);
    expect(sent(member)).toEqual({});
  });

  it('reads ids for a reference that a rule names', () => {
    const serializer = adapted(policy(Member, (p) => p.property('friends').include()));
    const member = serializer.populate(stored(), { friends: [other] });
    expect(member.friends[0]).toEqual(new Types.ObjectId(other));
    expect(serializer.toPlain(member).friends).toEqual([other]);
    expectRefusal(serializer, Member, { friends: ['nobody'] }, 'type_mismatch', '$.friends[0]');
  });

  it('relinks a reference that is not populated, and asks for its key', () => {
    const serializer = adapted(policy(Member, (p) => p.property('mentor').include()));
    const member = Member.hydrate({ _id: id, mentor: id, badges: [], friends: [] });
    expectFailure(
      () => serializer.populate(member, { mentor: { role: 'user' } }),
      'missing_member',
      '$.mentor._id',
    );
    expect(
      String(
        serializer.populate(member, { mentor: { _id: other } }).toObject({ depopulate: true })
          .mentor,
      ),
    ).toBe(other);
    expect(sent(serializer.populate(member, { mentor: null, key: null }))).toEqual({
      $set: { mentor: null, key: null },
    });
  });

  it('hides within a nested path, and refuses that by itself', () => {
    const member = Member.hydrate({ _id: id, home: { city: 'Ghent', code: 'SECRET' } });
    expect(adapted().toPlain(member).home).toEqual({ city: 'Ghent' });
    expectFailure(() => adapted().serialize(member.home), 'missing_policy', '$.code');
    expect(adapted().jsonSchema(Member).title).toBe('Member');
  });

  it('builds discriminators by their tag, and the base model without one', () => {
    const serializer = adapted(policy(Click, (p) => p.property('ip').ignore()));
    const click = serializer.fromPlain(Entry, { kind: 'click', _id: 1, url: 'u', ip: 'x' });
    expect([click instanceof Click, click.ip]).toEqual([true, undefined]);
    expect(serializer.toPlain([click, serializer.fromPlain(Entry, { _id: 2 })])).toEqual([
      { kind: 'click', _id: 1, url: 'u' },
      { _id: 2 },
    ]);
    expect(serializer.toPlain({ kind: 'click', ip: 'SECRET' }, { type: Entry })).toEqual({
      kind: 'click',
    });
    expectRefusal(serializer, Entry, { kind: 'other' }, 'type_mismatch', '$.kind');
  });
});
