import { policy } from 'json-policy';
import { mongoosePolicies } from 'json-policy/mongoose';
import { Mongoose, Schema, SchemaType } from 'mongoose';
import { describe, expect, it } from 'vitest';
import { expectFailure, expectPolicyError, onBothBackEnds } from '../../support/backends.js';

const orm = new Mongoose();
const secret = { type: String, select: false };
const model = (name, paths, options = {}) =>
  orm.model(name, new Schema({ _id: Number, ...paths }, { versionKey: false, ...options }));
const Post = model('Post', { title: String, note: secret });
const Poll = Post.discriminator('Poll', new Schema({ votes: String }));
const Photo = model('Photo', { title: String, note: String });
const Album = model('Album', { title: String, photos: [{ type: Number, ref: 'Photo' }] });
const dynamic = (refPath) => ({ type: Number, refPath });
const Like = model('Like', {
  on: String,
  target: dynamic('on'),
  targets: [dynamic('on')],
  chosen: { type: Number, ref: (like) => like.on },
  last: { on: String, target: dynamic('last.on') },
  history: [new Schema({ on: String, target: dynamic('history.on') }, { _id: false })],
});

class Badge {
  show() {}
}
const badge = new Schema({ label: String, pin: String, code: secret }, { _id: false }).loadClass(
  Badge,
);
// Mongoose allows no `select` within a Map.
const plainBadge = new Schema({ label: String, pin: String }, { _id: false });
class Member {}
const MemberModel = model('Member', {
  password: String,
  totp: secret,
  badge,
  badges: [badge],
  rows: [[badge]],
  named: { type: Map, of: plainBadge },
  home: { badge, since: { type: Number, immutable: true }, notes: {} },
});
const classes = [
  [MemberModel, Member],
  [badge, Badge],
  [plainBadge, Badge],
];

class Shouted extends SchemaType {
  cast = (text) => String(text).toUpperCase();
}
Schema.Types.Shouted = Shouted;
const Odd = model('Odd', {
  motto: Shouted,
  ...(Schema.Types.Union && { when: { type: Schema.Types.Union, of: [String, Date] } }),
});

onBothBackEnds('Mongoose', ({ create }) => {
  describe.each([{}, { strict: true }, { sealed: true }])('%j', (mode) => {
    const adapted = (policies, options = { classes }) =>
      create({ ...mode, policies: [mongoosePolicies(orm, options), ...policies] });

    describe('a reference whose model varies', () => {
      const serializer = adapted([
        policy(Like, () => {}),
        policy(Post, () => {}),
        policy(Poll, (p) => p.property('votes').ignore()),
        policy(Photo, (p) => p.only('_id', 'note')),
      ]);
      const likeOf = (on, target) => ({
        _id: 1,
        on,
        target,
        targets: [target, 7],
        chosen: target,
        last: { on, target },
        history: [{ on, target }],
      });

      it.each([
        ['Post', { _id: 2, title: 't', note: 'SECRET' }, { _id: 2, title: 't' }],
        ['Post', { _id: 2, __t: 'Poll', votes: 'SECRET' }, { _id: 2, __t: 'Poll' }],
        ['Photo', { _id: 2, title: 'SECRET', note: 'n' }, { _id: 2, note: 'n' }],
      ])('writes a lean row by the rules of its %s', (on, row, shown) => {
        expect(serializer.toPlain(likeOf(on, row), { type: Like })).toEqual(likeOf(on, shown));
      });

      it('refuses a lean row whose model was not selected', () => {
        const like = { _id: 1, target: { _id: 2, note: 'SECRET' } };
        expectFailure(
          () => serializer.serialize(like, { type: Like }),
          'callback_failed',
          '$.target',
        );
      });

      it('writes a document, or a lean row within one, by its own rules', () => {
        const row = { _id: 2, title: 't', note: 'SECRET' };
        const like = Like.hydrate({ _id: 1, on: 'Post' }).set({ target: Post.hydrate(row) });
        expect(serializer.toPlain(like).target).toEqual({ _id: 2, title: 't' });
        // As `populate` leaves it under the option `lean`.
        like._doc.target = row;
        expect(serializer.toPlain(like).target).toEqual({ _id: 2, title: 't' });
      });
    });

    describe('the class of a schema', () => {
      const rules = [
        policy(Member, (p) => p.property('password').ignore()),
        policy(Badge, (p) => p.ignoreToJSON().property('pin').ignore()),
      ];
      const holding = (one) => ({
        _id: 1,
        badge: one,
        badges: [one],
        rows: [[one]],
        named: { a: one },
        home: { badge: one },
      });
      const shown = holding({ label: 'b' });
      const row = {
        ...holding({ label: 'b', pin: 'SECRET', code: 'SECRET' }),
        named: { a: { label: 'b', pin: 'SECRET' } },
        password: 'SECRET',
        totp: 'SECRET',
      };

      it('hides in documents, in every kind of subdocument, and in lean rows', () => {
        const serializer = adapted(rules);
        for (const type of [undefined, MemberModel, Member])
          expect(serializer.toPlain(MemberModel.hydrate(row), { type })).toEqual(shown);
        for (const type of [MemberModel, Member])
          expect(serializer.toPlain(row, { type })).toEqual(shown);
      });

      it('needs no list of its own', () => {
        const serializer = adapted(rules);
        expect(() => serializer.validate()).not.toThrow();
      });

      it.runIf(mode.sealed)('names the model as the type for a body', () => {
        const { message } = expectFailure(
          () => adapted(rules).fromPlain(Member, {}),
          'missing_policy',
        );
        expect(message).toContain('Use that model as the type');
      });

      it('hides what the model does not select in a lean row that is declared as the class', () => {
        const lean = { _id: 1, password: 'SECRET', totp: 'SECRET' };
        expect(adapted(rules).toPlain(lean, { type: Member })).toEqual({ _id: 1 });
      });

      it('keeps input from what it hides', () => {
        const body = { ...holding({ label: 'b', pin: 'x' }), password: 'x' };
        const patched = adapted(rules).populate(MemberModel.hydrate({ _id: 1, badge: {} }), body);
        for (const member of [adapted(rules).fromPlain(MemberModel, body), patched])
          expect(JSON.parse(JSON.stringify(member))).toEqual(shown);
      });

      it('is asked for where loadClass hints at one that has rules', () => {
        const serializer = adapted([policy(MemberModel, () => {}), rules[1]], {});
        expectPolicyError(() => serializer.serialize(MemberModel.hydrate(row)), /Badge.*classes/);
      });

      it('reads the immutable and Mixed paths within a nested path of a new document', () => {
        const home = { since: 0, notes: { a: 1 } };
        const member = adapted(rules).fromPlain(MemberModel, { home });
        expect(member.toObject().home).toEqual(home);
        const stored = MemberModel.hydrate({ _id: 0, home });
        adapted(rules).populate(stored, { _id: 1, home: { since: 1 } });
        expect([stored._id, stored.home.since]).toEqual([0, 0]);
      });
    });
  });

  it('leaves populated references as they were when a later member is bad', () => {
    const serializer = create({
      policies: [mongoosePolicies(orm), policy(Album, (p) => p.property('photos'))],
    });
    const album = Album.hydrate({ _id: 1 }).set({
      photos: [Photo.hydrate({ _id: 2, title: 't' })],
    });
    album.unmarkModified('photos');
    const { photos } = album;
    expectFailure(() => serializer.populate(album, { photos: [3], title: 1 }), 'type_mismatch');
    expect([album.photos === photos, album.isModified()]).toEqual([true, false]);
    expect(serializer.toPlain(album).photos).toEqual([{ _id: 2, title: 't' }]);
    expect(serializer.populate(album, { photos: [3] }).isModified('photos')).toBe(true);
  });

  it('refuses options that it does not know', () => {
    for (const options of [{ class: [] }, { classes: [Member] }, { getClass: 1 }])
      expectPolicyError(() => mongoosePolicies(orm, options), /takes the options/);
  });

  it("leaves an application's own type undeclared", () => {
    const serializer = create({ policies: [mongoosePolicies(orm)] });
    expect(serializer.fromPlain(Odd, { motto: 'go' }).motto).toBe('GO');
  });

  it.runIf(Schema.Types.Union)('closes a union whose members look alike in JSON', () => {
    const policies = [mongoosePolicies(orm), policy(Odd, () => {})];
    expect(create({ policies }).fromPlain(Odd, { when: 'now' }).when).toBe(undefined);
    const write = () => create({ sealed: true, policies }).serialize(Odd.hydrate({ _id: 1 }));
    expect(expectFailure(write, 'missing_policy').message).toContain('.when');
  });
});
