import { PrismaPg } from '@prisma/adapter-pg';
import { partialOf, policy } from 'json-policy';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { expectJson, expectRead, expectRefusal, onBothBackEnds } from '../../support/backends.js';
import { engines } from '../shared/engines.js';
import * as mongodb from '../shared/generated/mongodb/json-policy.js';
import { PrismaClient } from '../shared/generated/postgres/client.js';
import { policies, types } from '../shared/generated/postgres/json-policy.js';

const [ada, bo] = ['a', 'b'].map((digit) => `${digit.repeat(8)}-0000-4000-8000-000000000000`);
let database, client;
beforeAll(async () => {
  database = await engines.postgres();
  await database.query(`
    create table "Account" (id uuid primary key, handle text unique, role text default 'user', tags text[] default '{}',
      token text default gen_random_uuid(), limits jsonb default '{}', "createdAt" timestamp default now(),
      "updatedAt" timestamp(3) default '2024-03-04', area circle, "mentorHandle" text);
    create table "Profile" ("accountId" uuid primary key, motto text);
    create table "Club" (id int primary key);
    create table "_AccountToClub" ("A" uuid, "B" int);
    create table "Seat" ("accountId" uuid, number int);
    insert into "Account" (id, handle, "mentorHandle") values ('${ada}', 'ada', 'bo'), ('${bo}', 'bo', null);
    insert into "Profile" values ('${ada}', 'Count'); insert into "Club" values (0);
    insert into "_AccountToClub" values ('${ada}', 0); insert into "Seat" values ('${ada}', 0);`);
  client = new PrismaClient({ adapter: new PrismaPg({ ...database.connection, max: 1 }) });
}, 120_000);
afterAll(async () => {
  await client.$disconnect();
  await database.stop();
});

onBothBackEnds('the Prisma generator', ({ create }) => {
  const approvals = Object.values(types).map((type) => policy(type, () => {}));
  const using = (...rules) =>
    create({ sealed: true, policies: [policies, ...approvals, ...rules] });
  const opened = using(
    policy(types.Account, (p) =>
      p.properties('mentor', 'pupils', 'profile', 'seats', 'clubs', 'mentorHandle'),
    ),
    policy(types.Seat, (p) => p.properties('account', 'accountId')),
    policy(types.Profile, (p) => p.properties('account', 'accountId')),
  );

  it('demands what has no default, and reads nothing that is generated', () => {
    const generated = {
      id: ada,
      token: 'x',
      createdAt: '2020-01-01',
      updatedAt: '2020-01-01',
      area: 'x',
    };
    const own = { handle: 'cy', role: 'admin', tags: ['a'], limits: { max_posts: 1 } };
    expectRead(
      using(),
      types.Account,
      { ...generated, ...own, mentorHandle: 'ada', clubs: { connect: { id: 0 } } },
      own,
    );
    expectRead(using(), types.Account, { handle: 'cy' }, { handle: 'cy' });
    expectRefusal(using(), types.Account, {}, 'missing_member', '$.handle');
    expectRefusal(using(), types.Account, { handle: { set: 'x' } }, 'type_mismatch', '$.handle');
  });

  it('refuses a time for a day, and a null in a list', () => {
    expectRefusal(
      using(),
      partialOf(types.Sample),
      { c10: '2024-01-02T00:00:00+02:00' },
      'validation_failed',
      '$.c10',
    );
    expectRefusal(
      using(),
      partialOf(types.Account),
      { tags: [null] },
      'validation_failed',
      '$.tags',
    );
  });

  it('changes nothing by its own output, through each kind of relation', async () => {
    const dump = () =>
      Promise.all(
        ['Profile', 'Seat', '_AccountToClub']
          .map((table) => database.query(`select * from "${table}"`))
          .concat(
            database.query('select to_jsonb(a) - \'updatedAt\' from "Account" a order by id'),
          ),
      );
    const before = await dump();
    const cases = [
      [
        'Account',
        { id: ada },
        { mentor: true, pupils: true, profile: true, seats: true, clubs: true },
      ],
      ['Account', { id: bo }, { mentor: true, pupils: true, profile: true }],
      ['Profile', { accountId: ada }, { account: true }],
      ['Seat', { accountId_number: { accountId: ada, number: 0 } }, { account: true }],
    ];
    for (const [name, where, include] of cases) {
      const [type, model] = [types[name], client[name.toLowerCase()]];
      const text = opened.serialize(await model.findUnique({ where, include }), { type });
      expect(Object.keys(JSON.parse(text))).toEqual(expect.arrayContaining(Object.keys(include)));
      await model.update({ where, data: type.dataOf(opened.deserialize(partialOf(type), text)) });
    }
    expect(await dump()).toEqual(before);
  });

  it('links by the column that the relation refers to, or refuses', () => {
    const changes = opened.fromPlain(partialOf(types.Account), { mentor: { handle: 'ada' } });
    expect(types.Account.dataOf(changes)).toEqual({ mentorHandle: 'ada' });
    expectRefusal(
      opened,
      partialOf(types.Account),
      { mentor: { id: ada } },
      'missing_member',
      '$.mentor.handle',
    );
  });

  it('keeps a key that is a relation, and sets it for a new row', () => {
    const body = { number: 7, accountId: bo, account: { id: bo } };
    expectRead(opened, partialOf(types.Seat), body, {});
    expect(opened.populate({ accountId: ada, number: 0 }, body, { type: types.Seat })).toEqual({
      accountId: ada,
      number: 0,
    });
    expect(types.Seat.dataOf(opened.fromPlain(types.Seat, body))).toEqual({
      accountId: bo,
      number: 7,
    });
  });

  it("gives MongoDB's composite types tokens, and leaves its null alone", () => {
    const { Customer, Address } = mongodb.types;
    const rules = [
      policy(Customer, () => {}),
      policy(Address, (p) => p.property('doorCode').ignore('serialize')),
    ];
    const serializer = create({ sealed: true, policies: [mongodb.policies, ...rules] });
    const address = { city: 'Oslo', doorCode: 'SECRET' };
    expectJson(
      serializer,
      { address, former: [address] },
      { address: { city: 'Oslo' }, former: [{ city: 'Oslo' }] },
      { type: Customer },
    );
    expect(() => serializer.fromPlain(partialOf(Customer), { address })).toThrow(
      'Customer.address would be replaced whole, and Address.doorCode with it',
    );
    expectRead(
      create({ policies: [mongodb.policies] }),
      partialOf(Customer),
      { id: 'x', address, notes: null },
      { address, notes: null },
    );
  });
});
