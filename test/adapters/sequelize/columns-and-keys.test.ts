import { partialOf, policy } from 'json-policy';
import { DataTypes } from 'sequelize';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { expectFailure, expectRefusal, onBothBackEnds } from '../../support/backends.js';
import { extendedEngines } from '../shared/extended-sql.js';
import { bigId, connect, defineRelated, rows } from './related-models.js';

const { STRING } = DataTypes;
const database = await extendedEngines.postgres();
const orm = connect('postgres', database);
const { Club, Player, Profile, Visit, policies } = defineRelated(orm);
const Member = orm.define(
  'member',
  { password: { type: STRING, field: 'digest' } },
  { defaultScope: { attributes: { exclude: ['password'] } } },
);
const Card = orm.define(
  'card',
  { label: STRING, pin: STRING },
  { defaultScope: { attributes: ['id', 'label'] } },
);
const Task = orm.define('task', { span: 'INTERVAL' });
const Book = orm.define('book', {
  code: 'OID',
  codes: 'OID[]',
  title: { type: 'OID', get: () => 'Title' },
});
await orm.sync();
const select = async (sql) => (await database.query(sql)).map(Object.values);
beforeEach(() =>
  database.query(`${rows.join(';')}; truncate members, cards, tasks;
    insert into members values (1, 'SECRET'); insert into cards values (1, 'l', 'SECRET');
    insert into tasks values (1, '1 day')`),
);
afterAll(async () => {
  await orm.close();
  await database.stop();
});

onBothBackEnds('Columns and keys in Sequelize', ({ create }) => {
  const approved = [Member, Card, Task, Book].map((Class) => policy(Class, () => {}));
  const adapted = (mode, ...more) =>
    create({ ...mode, policies: [...policies, ...approved, ...more] });

  describe.each([{ strict: true }, { sealed: true }])('%o', (mode) => {
    const serializer = adapted(mode);
    const update = (Class, where, body) =>
      Class.update(serializer.deserialize(partialOf(Class), JSON.stringify(body)), { where });

    it("writes an unscoped row by the call's type, without what the default scope excludes", async () => {
      expect(serializer.serialize(await Member.unscoped().findByPk(1), { type: Member })).toBe(
        '{"id":1}',
      );
    });

    it('leaves nothing for save() to send after a patch that is refused', async () => {
      const never = { '~standard': { validate: () => ({ issues: [{ message: 'No' }] }) } };
      const policies = [policy(Card, (p) => p.validateWith(never))];
      const card = await Card.findByPk(1);
      const patch = () => serializer.populate(card, { label: 'm', pin: 'x' }, { policies });
      expectFailure(patch, 'validation_failed');
      expect(card.changed()).toBe(false);
      expect(card.toJSON()).toStrictEqual({ id: 1, label: 'l' });
    });

    it('keeps a key of 0 that an association holds', async () => {
      const body = { player: { id: 1 }, playerId: 1, bio: 'x' };
      await serializer.populate(await Profile.findByPk(0), body).save();
      await update(Profile, { playerId: 1 }, { player: { id: 2 }, playerId: 2, bio: 'y' });
      expect(await select('select player_id, bio from profiles order by 1')).toEqual([
        [0, 'x'],
        [1, 'y'],
      ]);
    });

    it("takes a new row's key from its association", async () => {
      await serializer.fromPlain(Profile, { player: { id: 2 }, bio: 'x' }).save();
      expect(await select(`select player_id from profiles where bio = 'x'`)).toEqual([[2]]);
    });

    it('links by a targetKey only if that is sent', async () => {
      for (const type of [Club, partialOf(Club)])
        expectRefusal(
          serializer,
          type,
          { country: { id: 2 } },
          'validation_failed',
          '$.country.code',
        );
      await serializer.populate(await Club.findByPk(2), { country: { id: 2, code: 'de' } }).save();
      expect(await select('select country_code from clubs where id = 2')).toEqual([['de']]);
    });

    it('links and unlinks in an update, which keeps its key', async () => {
      await update(Player, { id: 2 }, { id: 9, club: { id: bigId }, mentor: null });
      expect(await select('select club_id::text, mentor_id from players where id = 2')).toEqual([
        [bigId, null],
      ]);
    });

    it('does not read the foreign keys of a join table that has no constraints', () => {
      expect(serializer.fromPlain(Visit, { playerId: 1, days: 2 }).get()).toMatchObject({
        playerId: null,
        days: 2,
      });
    });

    it('stores a unit that a patch adds to an interval', async () => {
      await serializer.populate(await Task.findByPk(1), { span: { hours: 2 } }).save();
      expect(await select('select span::text from tasks')).toEqual([['1 day 02:00:00']]);
    });

    it("hides an excluded attribute under its column's name", async () => {
      const [row] = await orm.query('select * from members', { type: 'SELECT' });
      expect(serializer.serialize(row, { type: Member })).toBe('{"id":1}');
    });
  });

  it('hides what the default scope does not list under sealed alone, until a rule includes it', async () => {
    const card = await Card.findByPk(1, { attributes: ['pin'] });
    const shown = (mode, define = () => {}) => adapted(mode, policy(Card, define)).toPlain(card);
    expect(shown({ sealed: true })).toEqual({ id: 1, label: 'l' });
    expect(shown({ sealed: true }, (p) => p.property('pin').required())).toEqual({
      id: 1,
      label: 'l',
    });
    expect(shown({ sealed: true }, (p) => p.property('pin').include()).pin).toBe('SECRET');
    expect(shown({ strict: true }).pin).toBe('SECRET');
    expect(adapted({ sealed: true }).fromPlain(Card, { pin: 'x' }).pin).toBe('x');
  });

  it('closes an attribute of an unknown type, unless the application converts it', () => {
    const book = adapted({}).fromPlain(Book, { code: 1, codes: [1], title: 1 });
    expect(book.dataValues).toEqual({ id: null, title: 1 });
    const sealed = adapted({ sealed: true });
    expect(() => sealed.fromPlain(Book, { code: 1 })).toThrow(/book\.code/);
    expect(() => sealed.serialize(Book.build({ code: 1 }))).toThrow(/book\.code/);
  });
});
