import { Type, wrap } from '@mikro-orm/core';
import { jsonValue, partialOf, policy } from 'json-policy';
import { mikroOrmPolicies } from 'json-policy/mikro-orm';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { expectFailure, onBothBackEnds } from '../../support/backends.js';
import { base, entity, id, isVersion7, startOn } from './start.js';

class Shouted extends Type {
  convertToJSValue = (text) => text.toUpperCase();
  getColumnType = () => 'text';
}
class Trip {}
class Ticket {
  constructor(code) {
    this.code = code.trim();
  }
  toJSON() {
    return wrap(this).toObject();
  }
}
class Pet {}
class Cat extends Pet {}
class Dog extends Pet {}
class Owner {}
class Article {}
class Photo {}
class Like {}
const text = { type: 'string', nullable: true };
const embeddable = { embeddable: true };
const pets = entity(
  Pet,
  { kind: text },
  { ...embeddable, abstract: true, discriminatorColumn: 'kind' },
);
const { database, orm, stop } = await startOn('postgres', [
  entity(Trip, {
    id,
    spot: { type: 'unknown', columnType: 'point', nullable: true },
    motto: { type: Shouted, nullable: true },
    took: { type: 'interval', nullable: true },
  }),
  entity(Ticket, { id, code: text }),
  pets,
  entity(
    Cat,
    { lives: text, chip: text },
    { ...embeddable, extends: base(Pet), discriminatorValue: 'cat' },
  ),
  entity(Dog, { breed: text }, { ...embeddable, extends: base(Pet), discriminatorValue: 'dog' }),
  entity(Owner, {
    id,
    pet: { kind: 'embedded', entity: () => [Cat, Dog], object: true, nullable: true },
  }),
  entity(Article, { id, slug: { ...text, unique: true }, draft: text }),
  entity(Photo, { id, url: text, location: text }),
  entity(
    Like,
    {
      id,
      ...(isVersion7 && {
        target: { kind: 'm:1', entity: () => [Article, Photo], nullable: true },
        seenOn: { kind: 'm:1', entity: () => Article, targetKey: 'slug', nullable: true },
      }),
    },
    { tableName: 'likes' },
  ),
]);
await database.query(await orm.schema.getCreateSchemaSQL());
afterAll(stop);
let em;
beforeEach(async () => {
  em = orm.em.fork();
  await database.query(`truncate trip, owner, likes, article, photo;
    insert into trip (id, spot, motto, took) values (1, '(1,2)', 'go', '1 day');
    insert into owner (id, pet) values (1, '{"kind":"cat","lives":"9","chip":"SECRET"}');
    insert into article (id, slug, draft) values (1, 'a', 'SECRET'), (2, 'b', 'SECRET');
    insert into photo (id, url, location) values (1, 'u', 'SECRET')`);
});

onBothBackEnds('MikroORM', ({ create }) => {
  const approved = [Trip, Ticket, Owner].map((Class) => policy(Class, () => {}));
  const adapted = (mode, ...policies) =>
    create({ ...mode, policies: [mikroOrmPolicies(orm), ...approved, ...policies] });

  it('closes a column of an unknown type, but not one of a custom type', async () => {
    const trip = await em.findOne(Trip, 1);
    adapted({}).populate(trip, { spot: { x: 5 }, motto: 'STAY' });
    expect([trip.spot, trip.motto]).toEqual([{ x: 1, y: 2 }, 'STAY']);
    const refusal = expectFailure(
      () => adapted({ sealed: true }).serialize(trip),
      'missing_policy',
    );
    expect(refusal.message).toContain('Trip.spot');
    const declared = policy(Trip, (p) => p.property('spot').as(jsonValue));
    expect(adapted({ sealed: true }, declared).toPlain(trip).spot).toEqual({ x: 1, y: 2 });
  });

  describe.each([{ strict: true }, { sealed: true }])('%j', (mode) => {
    it('stores a unit that a patch adds to an interval', async () => {
      const trip = adapted(mode).populate(await em.findOne(Trip, 1), { took: { hours: 2 } });
      await em.flush();
      expect(await database.query('select took::text from trip')).toEqual([
        { took: '1 day 02:00:00' },
      ]);
      expectFailure(() => adapted(mode).populate(trip, { took: { days: 'x' } }), 'type_mismatch');
    });

    it('describes an entity whose constructor throws without arguments', () => {
      expect(Object.keys(adapted(mode).jsonSchema(Ticket).properties)).toEqual(['id', 'code']);
    });

    it('writes and patches a polymorphic embeddable as its own class', async () => {
      const serializer = adapted(
        mode,
        policy(Cat, (p) => p.property('chip').ignore()),
      );
      const owner = await em.findOne(Owner, 1);
      expect(serializer.toPlain(owner).pet).toEqual({ kind: 'cat', lives: '9' });
      serializer.populate(owner, { pet: { lives: '8', chip: 'x' } });
      expect(serializer.fromPlain(Owner, { pet: { kind: 'dog' } }).pet).toBeInstanceOf(Dog);
      await em.flush();
      expect(await database.query('select pet from owner')).toEqual([
        { pet: { kind: 'cat', lives: '8', chip: 'SECRET' } },
      ]);
    });

    describe.runIf(isVersion7)('relations of version 7', () => {
      const likes = () =>
        adapted(
          mode,
          policy(Like, (p) => p.properties('target', 'seenOn')),
          policy(Article, (p) => p.property('draft').ignore()),
          policy(Photo, (p) => p.only('id', 'url')),
        );
      const stored = () => database.query('select target_type, target_id, seen_on_id from likes');
      beforeEach(() =>
        database.query(`insert into likes (id, target_type, target_id) values (1, 'photo', 1)`),
      );

      it('writes a polymorphic relation by the rules of its entity', async () => {
        const like = await em.findOne(Like, 1, { populate: ['target'] });
        expect(likes().toPlain(like).target).toEqual({ id: 1, url: 'u' });
      });

      it('refuses a key for a polymorphic relation, and takes null', async () => {
        const like = await em.findOne(Like, 1);
        const body = likes().serialize(like);
        expectFailure(() => likes().populate(like, body), 'validation_failed', '$.target');
        expectFailure(
          () => likes().deserialize(partialOf(Like), body),
          'validation_failed',
          '$.target',
        );
        await em.flush();
        expect(await stored()).toMatchObject([{ target_type: 'photo', target_id: 1 }]);
        likes().populate(like, { target: null });
        await em.flush();
        expect(await stored()).toMatchObject([{ target_type: null }]);
      });

      it('links through a targetKey only what is loaded', async () => {
        const like = await em.findOne(Like, 1);
        expectFailure(() => likes().populate(like, { seenOn: 2 }), 'callback_failed', '$.seenOn');
        await em.findOne(Article, 2);
        likes().populate(like, { seenOn: 2 });
        await em.flush();
        expect(await stored()).toMatchObject([{ seen_on_id: 'b' }]);
      });
    });
  });
});
