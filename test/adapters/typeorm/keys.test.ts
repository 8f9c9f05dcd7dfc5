import { partialOf, policy } from 'json-policy';
import { typeormPolicies } from 'json-policy/typeorm';
import { DataSource } from 'typeorm';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { expectFailure, expectRefusal, onBothBackEnds } from '../../support/backends.js';
import { dump } from '../shared/extended-sql.js';
import {
  Booking,
  Club,
  Country,
  entities,
  opened,
  Player,
  Profile,
  rows,
  Seat,
  Ticket,
} from './related-models.js';

const source = await new DataSource({ type: 'sqljs', entities, synchronize: true }).initialize();
const { manager } = source;
const adapter = typeormPolicies(source);
const select = async (sql) => (await source.query(sql)).map(Object.values);
beforeEach(async () => {
  for (const sql of rows) await source.query(sql);
});
afterAll(() => source.destroy());

onBothBackEnds('Keys and links in TypeORM', ({ create }) => {
  describe.each([{ strict: true }, { sealed: true }])('%o', (mode) => {
    const serializer = create({ ...mode, policies: [adapter, ...opened] });
    const patch = async (Class, options, body) =>
      manager.save(serializer.populate(await manager.findOne(Class, options), body));
    const update = (Class, where, body) =>
      manager.update(Class, where, serializer.deserialize(partialOf(Class), JSON.stringify(body)));

    it('keeps a key of 0', async () => {
      await patch(Country, { where: { id: 0 } }, { id: 2, code: 'xx' });
      expect(await select('select id, code from countries order by id')).toEqual([
        [0, 'xx'],
        [1, 'fr'],
        [2, 'de'],
      ]);
    });

    it("tells a stored key of 0 from a class's initial one", async () => {
      await patch(Seat, { where: { label: 'a' } }, { row_no: 1, label: 'x' });
      expect(await select('select label from seats order by row_no, place')).toEqual([
        ['x'],
        ['b'],
        ['c'],
      ]);
      expect(serializer.fromPlain(Seat, { row_no: 5 }).row_no).toBe(5);
      expect(serializer.populate(new Seat(), { row_no: 5 }).row_no).toBe(5);
    });

    it('keeps a key in an embedded model', async () => {
      await patch(Booking, { where: { slot: { note: 'a' } } }, { slot: { hour: 1, note: 'x' } });
      await update(Booking, { slot: { hour: 1 } }, { slot: { hour: 9, note: 'y' } });
      expect(await select('select hour, note from bookings order by hour')).toEqual([
        [0, 'x'],
        [1, 'y'],
      ]);
    });

    it.each([{}, { player: true }])(
      'keeps a relation that is the key, having loaded %o',
      async (relations) => {
        for (const player of [{ id: 2 }, null])
          await patch(
            Profile,
            { where: { playerId: 1 }, relations },
            { player, playerId: 2, bio: 'x' },
          );
        await update(Profile, { playerId: 2 }, { player: { id: 3 }, playerId: 3, bio: 'y' });
        expect(await select('select player_id, bio from profiles order by 1')).toEqual([
          [1, 'x'],
          [2, 'y'],
        ]);
      },
    );

    it('keeps that key where include() opens the relation', async () => {
      const policies = [policy(Profile, (p) => p.property('player').include())];
      const profile = await manager.findOneBy(Profile, { playerId: 1 });
      const body = { player: { id: 2 } };
      expect(serializer.populate(profile, body, { policies }).player).toBeUndefined();
      expect(serializer.fromPlain(partialOf(Profile), body, { policies })).toEqual({});
    });

    it("takes a new object's key from its relation", async () => {
      await manager.save(serializer.fromPlain(Profile, { player: { id: 3 }, bio: 'x' }));
      expect(await select(`select player_id from profiles where bio = 'x'`)).toEqual([[3]]);
    });

    it('moves a relation that shares a column with the key only within that key', async () => {
      const ticket = await manager.findOneBy(Ticket, { id: 1 });
      const seat = { row_no: 0, place: 1 };
      expectFailure(() => serializer.populate(ticket, { seat }), 'callback_failed', '$.seat');
      expectRefusal(serializer, partialOf(Ticket), { seat }, 'callback_failed');
      expect(serializer.populate(ticket, { seat: { row_no: 1, place: 2 } }).seat.place).toBe(2);
    });

    it('links by a column outside the key only if that is sent', async () => {
      for (const type of [Club, partialOf(Club)])
        expectRefusal(
          serializer,
          type,
          { country: { id: 2 } },
          'validation_failed',
          '$.country.code',
        );
      await patch(Club, { where: { id: 2 } }, { country: { id: 2, code: 'de' } });
      expect(await select('select code from clubs where id = 2')).toEqual([['de']]);
      await update(Club, { id: 2 }, { country: { id: 1, code: 'fr' } });
      expect(await select('select code from clubs where id = 2')).toEqual([['fr']]);
    });

    it('links and unlinks in an update, which keeps its key', async () => {
      const others = await dump(source, ['clubs']);
      await update(Player, { id: 3 }, { id: 9, club: { id: 2 }, mentor: null });
      expect(await select('select club_id, mentor_id from players where id = 3')).toEqual([
        [2, null],
      ]);
      expect(await dump(source, ['clubs'])).toEqual(others);
    });

    it('reads a column with @RelationId once a policy names it', async () => {
      await patch(Player, { where: { id: 3 } }, { clubId: 2 });
      expect(await select('select club_id from players where id = 3')).toEqual([[2]]);
      const closed = create({ ...mode, policies: [adapter, policy(Player, () => {})] });
      expect(closed.fromPlain(Player, { kind: 'Player', clubId: 2 }).clubId).toBeUndefined();
    });
  });
});
