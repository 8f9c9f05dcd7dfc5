import 'reflect-metadata';
import Ajv from 'ajv/dist/2020.js';
import { partialOf, policy } from 'json-policy';
import { typeormPolicies } from 'json-policy/typeorm';
import * as typeorm from 'typeorm';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { expectRefusal, onBothBackEnds } from '../../support/backends.js';
import { extendedEngines } from '../shared/extended-sql.js';
import { decorate } from '../shared/stacks/typeorm.js';
import { connect } from './connect.js';

const { Column, DataSource, Entity, ForeignKey, JoinColumn, ManyToOne, PrimaryColumn } = typeorm;
class Login {}
class Member {}
class Task {}
class Counter {}
const optional = (type, options = {}) => Column({ type, nullable: true, ...options });
decorate(Login, [], { pin: optional('text', { select: false }) });
decorate(Member, Entity('members'), {
  id: PrimaryColumn('int'),
  password: optional('text', { name: 'digest', select: false }),
  login: Column(() => Login),
});
decorate(Task, Entity('tasks'), {
  id: PrimaryColumn('int'),
  tags: optional('hstore', { hstoreType: 'object' }),
  span: optional('interval'),
  days: optional('date', { array: true }),
  owner: [ManyToOne(() => Member), JoinColumn({ name: 'owner_id' })],
  checker: [optional('int'), ...(ForeignKey ? [ForeignKey(() => Member)] : [])],
  code: optional('text'),
  shout: optional('text', { transformer: { to: (text) => text, from: (text) => text } }),
});
decorate(Counter, Entity(), { id: PrimaryColumn('bigint') });

const database = await extendedEngines.postgres();
const source = await connect('postgres', database, [Member, Task]);
await source.synchronize();
// TypeORM refuses to start with a type that it does not offer. A later version may offer more.
source.getMetadata(Task).findColumnWithPropertyName('code').type = 'isbn';
const { manager } = source;
const task = () => manager.findOneBy(Task, { id: 1 });
const stored = async (column) =>
  (await database.query(`select ${column}::text as it from tasks`))[0].it;
beforeEach(() =>
  database.query(`truncate members, tasks; insert into members values (1, 'SECRET', 'SECRET');
    insert into tasks (id, tags, span, days, code, owner_id) values (1, 'a=>1', '1 day', '{}', 'c', 1)`),
);
afterAll(async () => {
  await source.destroy();
  await database.stop();
});

onBothBackEnds('Columns in TypeORM', ({ create }) => {
  const adapted = (mode, ...more) =>
    create({
      ...mode,
      policies: [
        typeormPolicies(source),
        policy(Member, () => {}),
        policy(Task, () => {}),
        ...more,
      ],
    });
  const noCode = policy(Task, (p) => p.property('code').ignore());

  describe.each([{}, { strict: true }, { sealed: true }])('%o', (mode) => {
    const serializer = adapted(mode, noCode);

    it('stores a key that a patch adds to an hstore, and a unit that it adds to an interval', async () => {
      await manager.save(
        serializer.populate(await task(), { tags: { bC: '2' }, span: { hours: 2 } }),
      );
      expect([await stored('tags'), await stored('span')]).toEqual([
        '"a"=>"1", "bC"=>"2"',
        '1 day 02:00:00',
      ]);
    });

    it("takes PostgreSQL's text for an interval, and no unit that would be lost", async () => {
      await manager.save(serializer.populate(await task(), { span: '2 weeks' }));
      expect(await stored('span')).toBe('14 days');
      expect(() => serializer.fromPlain(Task, { span: { weeks: 2 } })).toThrow(/\$\.span/);
    });

    it('takes plain days for an array of dates', async () => {
      await manager.update(
        Task,
        { id: 1 },
        serializer.fromPlain(partialOf(Task), { days: ['2020-02-29'] }),
      );
      expect(await stored('days')).toBe('{2020-02-29}');
    });

    it.runIf(ForeignKey)('reads a column with @ForeignKey once a policy names it', () => {
      const policies = [policy(Task, (p) => p.property('checker'))];
      expect(serializer.fromPlain(Task, { checker: 1 }).checker).toBeUndefined();
      expect(serializer.fromPlain(Task, { checker: 1 }, { policies }).checker).toBe(1);
    });

    it('hides select: false in raw rows, under each name that it has there', async () => {
      const members = manager
        .createQueryBuilder(Member, 'm')
        .addSelect(['m.password', 'm.login.pin']);
      const tasks = manager
        .createQueryBuilder(Task, 't')
        .select('t.id')
        .leftJoin('t.owner', 'o')
        .addSelect('o.password');
      for (const [type, rows] of [
        [Member, await source.query('select * from members')],
        [Member, await members.getRawMany()],
        [Task, await tasks.getRawMany()],
      ]) {
        expect(JSON.stringify(rows)).toContain('SECRET');
        const text = serializer.serialize(mode.sealed ? rows[0] : rows, { type });
        expect(text).not.toContain('SECRET');
        if (!mode.sealed) expect(text).toMatch(/id":1/);
      }
    });
  });

  it("writes an entity's own member whose name ends like a hidden column", async () => {
    const serializer = adapted(
      {},
      policy(Member, (p) => p.computed('has_digest', () => true)),
    );
    expect(serializer.toPlain(await manager.findOneBy(Member, { id: 1 })).has_digest).toBe(true);
  });

  it('closes a column of an unknown type until a rule declares it', async () => {
    expect(adapted({}).fromPlain(Task, { code: 'x', shout: 'x' })).toEqual({ shout: 'x' });
    const loaded = await task();
    const sealed = adapted({ sealed: true });
    expect(() => sealed.serialize(loaded)).toThrow(/Task\.code/);
    expect(() => sealed.fromPlain(Task, { code: 'x' })).toThrow(/Task\.code/);
    const declared = adapted(
      { sealed: true },
      policy(Task, (p) => p.property('code').as(String)),
    );
    expect(declared.fromPlain(Task, { code: 'x' }).code).toBe('x');
  });

  it('describes a 64-bit integer as it writes it, where the driver gives a number', async () => {
    const sqlite = await new DataSource({
      type: 'sqljs',
      entities: [Counter],
      synchronize: true,
    }).initialize();
    await sqlite.query('insert into counter values (5)');
    const serializer = create({
      sealed: true,
      policies: [typeormPolicies(sqlite), policy(Counter, () => {})],
    });
    const written = serializer.toPlain(await sqlite.manager.findOneBy(Counter, { id: 5 }));
    await sqlite.destroy();
    expect(written).toEqual({ id: 5 });
    expect(new Ajv({ strict: false }).validate(serializer.jsonSchema(Counter), written)).toBe(true);
    expect(serializer.deserialize(Counter, '{"id":9007199254740993}').id).toBe('9007199254740993');
    expectRefusal(serializer, Counter, { id: 0.5 }, 'type_mismatch', '$.id');
  });
});
