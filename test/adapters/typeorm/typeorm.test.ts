import 'reflect-metadata';
import { policy } from 'json-policy';
import { typeormPolicies } from 'json-policy/typeorm';
import {
  ChildEntity,
  Column,
  DataSource,
  Entity,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  TableInheritance,
} from 'typeorm';
import { afterAll, beforeEach, expect, it, vi } from 'vitest';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  expectRefusal,
  make,
  onBothBackEnds,
} from '../../support/backends.js';
import { decorate } from '../shared/stacks/typeorm.js';

class Name {}
class Owner {}
class Note {}
class Pet {}
class Cat extends Pet {}
const optional = (type, options = {}) => Column({ type, nullable: true, ...options });
decorate(Name, [], { first: Column('text'), nick: optional('text') });
decorate(Owner, Entity(), {
  id: PrimaryGeneratedColumn(),
  name: Column(() => Name),
  totp: optional('text', { select: false }),
  notes: OneToMany(() => Note, 'owner', { lazy: true }),
});
decorate(Note, Entity(), {
  id: PrimaryGeneratedColumn(),
  text: Column('text'),
  owner: ManyToOne(() => Owner, 'notes', { lazy: true }),
});
decorate(Pet, [Entity(), TableInheritance({ column: { type: 'varchar', name: 'kind' } })], {
  id: PrimaryGeneratedColumn(),
  born: optional('date'),
  seen: optional(Date),
  isTame: optional(Boolean),
  size: optional('simple-enum', { enum: ['s', 'l'] }),
  tags: optional('simple-array'),
  chip: optional('bigint'),
});
decorate(Cat, ChildEntity('cat'), { lives: optional('int') });

const options = { type: 'sqljs', entities: [Owner, Note, Pet, Cat] };
const source = await new DataSource(options).initialize();
const { manager } = source;
const queries = vi.spyOn(source.logger, 'logQuery');
const owner = () => manager.findOneBy(Owner, { id: 1 });
beforeEach(async () => {
  await source.synchronize(true);
  await source.query(`insert into owner (nameFirst, totp) values ('Ada', 'SECRET'), ('Bo', null)`);
  await source.query(`insert into note (text, ownerId) values ('SECRET', 1)`);
});
afterAll(() => source.destroy());
const shown = { id: 1, name: { first: 'Ada', nick: null } };

onBothBackEnds('TypeORM on SQLite', ({ create, using }) => {
  const adapted = (...policies) =>
    create({ strict: true, policies: [typeormPolicies(source), ...policies] });
  const noNotes = policy(Owner, (p) => p.property('notes').ignore());

  it('needs an initialised data source', () => {
    expectPolicyError(() => typeormPolicies(new DataSource(options)), /initialize\(\)/);
  });

  it.each([
    ['with', adapted],
    ['without', using],
  ])(
    'neither writes nor sets an ignored lazy relation, %s the adapter',
    async (_title, configure) => {
      const [serializer, ada] = [configure(noNotes), await owner()];
      const notes = await ada.notes;
      expect(JSON.parse(serializer.serialize(ada))).toEqual(shown);
      serializer.populate(ada, { __notes__: [], __has_notes__: false, notes: [] });
      expect([ada.__notes__, ada.__has_notes__]).toEqual([notes, true]);
    },
  );

  it('writes a lazy relation once it is loaded, and never loads it', async () => {
    const serializer = adapted(
      policy(Note, (p) => p.property('owner').rename('by').property('text').redact()),
    );
    const note = await manager.findOneBy(Note, { id: 1 });
    queries.mockClear();
    expectJson(serializer, note, { id: 1, text: '***' });
    serializer.populate(serializer.track(note), { text: 't' });
    expectFailure(
      () => serializer.populate(note, { by: { name: {} } }),
      'missing_member',
      '$.by.id',
    );
    for (const direction of ['serialize', 'deserialize'])
      expect(serializer.jsonSchema(Note, { direction }).properties).toHaveProperty('by');
    expect(String(serializer.explain(Note))).toContain('asRelation(id)');
    await new Promise(setImmediate);
    expect(queries).not.toHaveBeenCalled();
    await note.owner;
    expect(serializer.toPlain(note)).toEqual({ id: 1, text: '***', by: shown });
    await manager.save(serializer.populate(note, { by: { id: 2 } }));
    expect(await source.query('select ownerId from note')).toEqual([{ ownerId: 2 }]);
  });

  it('hides a column with select: false, in copies too, until a rule includes it', async () => {
    const ada = await manager.findOne(Owner, {
      where: { id: 1 },
      select: { id: true, totp: true },
    });
    expect(adapted().toPlain(ada)).not.toHaveProperty('totp');
    expectFailure(() => adapted().serialize({ totp: ada.totp }), 'missing_policy');
    expect(adapted(policy(Owner, (p) => p.property('totp').include())).toPlain(ada).totp).toBe(
      'SECRET',
    );
  });

  it('reads and patches an embedded model under its own rules', async () => {
    const serializer = adapted(policy(Name, (p) => p.property('nick').ignore('deserialize')));
    expect(serializer.fromPlain(Owner, { name: { first: 'C', nick: 'x' } }).name).toStrictEqual(
      make(Name, { first: 'C' }),
    );
    await manager.save(
      serializer.populate(await owner(), { name: { first: 'Adeline', nick: 'x' } }),
    );
    expect(await source.query('select nameFirst, nameNick from owner where id = 1')).toEqual([
      { nameFirst: 'Adeline', nameNick: null },
    ]);
  });

  it('stores and writes a subclass by its discriminator', async () => {
    const body = {
      kind: 'cat',
      born: '2020-02-29',
      seen: '2024-03-04T10:00:00.000Z',
      isTame: true,
      size: 's',
      tags: ['a'],
      chip: 5,
      lives: 9,
    };
    await manager.save(adapted().fromPlain(Pet, body));
    expect(await source.query('select kind, lives from pet')).toEqual([{ kind: 'cat', lives: 9 }]);
    expect(adapted().toPlain(await manager.find(Pet))).toEqual([{ id: 1, ...body }]);
    expect(adapted().fromPlain(Pet, { lives: 1 })).toStrictEqual(new Pet());
  });

  it.each([
    ['born', '2023-02-30', 'validation_failed'],
    ['seen', 'soon', 'type_mismatch'],
    ['isTame', 1, 'type_mismatch'],
    ['size', 'm', 'type_mismatch'],
    ['chip', 1.5, 'type_mismatch'],
    ['lives', 1.5, 'type_mismatch'],
  ])('refuses %s: %j', (name, value, code) => {
    expectRefusal(adapted(), Cat, { [name]: value }, code, `$.${name}`);
  });

  it('takes null for every nullable column, and says so in its schemas', () => {
    const nulls = { born: null, seen: null, isTame: null, size: null, tags: null, chip: null };
    expect(adapted().fromPlain(Pet, nulls)).toEqual(nulls);
    for (const direction of ['serialize', 'deserialize'])
      expect(adapted().jsonSchema(Cat, { direction }).$defs.Cat.properties.born.type).toEqual([
        'string',
        'null',
      ]);
  });

  it("lets a base class's policy override the adapter's for a subclass", () => {
    const cat = adapted(policy(Pet, (p) => p.property('size').as(Number))).fromPlain(Cat, {
      size: 1,
    });
    expect(cat.size).toBe(1);
  });
});
