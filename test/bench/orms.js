// Workloads for the adapters: 20 teams of 10 members, loaded by each ORM, with one secret to hide.
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { arrayOf, policy } from 'json-policy';
import { ruleWorkloads } from './rules.js';

/** Runs `load` against an embedded PostgreSQL, which is closed before anything is timed. */
async function loaded(load) {
  const db = await PGlite.create();
  await db.exec(`
    create table team as select id, 'Team ' || id as title from generate_series(1, 20) id;
    create table member as select id, 'Member ' || id as name, 'member' || id || '@example.com' as email,
      'hash-of-' || id as password, true as active, 1 + id % 20 as team_id from generate_series(1, 200) id;`);
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0 });
  await server.start();
  const port = Number(server.getServerConn().split(':').at(-1));
  const workload = await load({
    host: '127.0.0.1',
    port,
    user: 'postgres',
    username: 'postgres',
    password: 'postgres',
  });
  await server.stop();
  await db.close();
  return workload;
}

function configFor(adapter, Member, Team) {
  const policies = [adapter, policy(Member, (p) => p.property('password').ignore())];
  return { config: { policies }, sealed: { policies: [...policies, policy(Team, () => {})] } };
}

const fromToJSON = (teams) =>
  teams.map((team) => {
    const json = team.toJSON();
    for (const member of json.members) delete member.password;
    return json;
  });

const columns = (types) =>
  Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type }]));
const ofMember = columns({ name: 'text', email: 'text', password: 'text', active: 'boolean' });
const id = { type: 'integer', primary: true };

const typeorm = () =>
  loaded(async (connection) => {
    const { DataSource, EntitySchema } = await import('typeorm');
    const { typeormPolicies } = await import('json-policy/typeorm');
    class Team {}
    class Member {}
    const entities = [
      new EntitySchema({
        name: 'Team',
        target: Team,
        columns: { id, title: { type: 'text' } },
        relations: { members: { type: 'one-to-many', target: 'Member', inverseSide: 'team' } },
      }),
      new EntitySchema({
        name: 'Member',
        target: Member,
        columns: { id, ...ofMember },
        relations: {
          team: { type: 'many-to-one', target: 'Team', joinColumn: { name: 'team_id' } },
        },
      }),
    ];
    const source = await new DataSource({
      type: 'postgres',
      ...connection,
      poolSize: 1,
      entities,
    }).initialize();
    const value = await source.manager.find(Team, { relations: { members: true } });
    const configs = configFor(typeormPolicies(source), Member, Team);
    await source.destroy();
    const toWire = (teams) =>
      teams.map(({ id, title, members }) => ({
        id,
        title,
        members: members.map(({ id, name, email, active }) => ({ id, name, email, active })),
      }));
    return { value, ...configs, toWire };
  });

const mikroOrm = () =>
  loaded(async (connection) => {
    const { EntitySchema, MikroORM } = await import('@mikro-orm/postgresql');
    const { mikroOrmPolicies } = await import('json-policy/mikro-orm');
    class Team {}
    class Member {}
    const entities = [
      new EntitySchema({
        class: Team,
        properties: {
          id,
          title: { type: 'text' },
          members: { kind: '1:m', entity: () => Member, mappedBy: 'team' },
        },
      }),
      new EntitySchema({
        class: Member,
        properties: { id, ...ofMember, team: { kind: 'm:1', entity: () => Team } },
      }),
    ];
    const orm = await MikroORM.init({
      ...connection,
      dbName: 'postgres',
      pool: { min: 0, max: 1 },
      ensureDatabase: false,
      entities,
    });
    const value = await orm.em.fork().findAll(Team, { populate: ['members'] });
    await orm.close();
    return { value, ...configFor(mikroOrmPolicies(orm), Member, Team), toWire: fromToJSON };
  });

const sequelize = () =>
  loaded(async (connection) => {
    const { Sequelize } = await import('sequelize');
    const { sequelizePolicies } = await import('json-policy/sequelize');
    const define = { underscored: true, timestamps: false, freezeTableName: true };
    const orm = new Sequelize({
      ...connection,
      dialect: 'postgres',
      pool: { max: 1 },
      logging: false,
      define,
    });
    const [Team, Member] = [orm.define('team', { title: 'text' }), orm.define('member', ofMember)];
    Team.hasMany(Member, { as: 'members' });
    const value = await Team.findAll({ include: 'members' });
    await orm.close();
    return { value, ...configFor(sequelizePolicies(orm), Member, Team), toWire: fromToJSON };
  });

async function mongoose() {
  const workload = await ruleWorkloads.mongoose();
  const { mongoosePolicies } = await import('json-policy/mongoose');
  const { default: orm } = await import('mongoose');
  return { ...workload, ...configFor(mongoosePolicies(orm), orm.models.Member, orm.models.Team) };
}

async function mongooseReferences() {
  const { Mongoose, Schema } = await import('mongoose');
  const { mongoosePolicies } = await import('json-policy/mongoose');
  const orm = new Mongoose();
  const Member = orm.model(
    'Member',
    new Schema({ _id: Number, name: String, email: String, password: String }),
  );
  const Team = orm.model(
    'Team',
    new Schema({ _id: Number, title: String, members: [{ type: Number, ref: 'Member' }] }),
  );
  const times = (length, make) => Array.from({ length }, (_none, index) => make(index));
  const member = (_id) =>
    new Member({
      _id,
      name: `Member ${_id}`,
      email: `m${_id}@example.com`,
      password: `hash-${_id}`,
    });
  const value = times(
    20,
    (_id) =>
      new Team({ _id, title: `Team ${_id}`, members: times(10, (at) => member(10 * _id + at)) }),
  );
  const toWire = (teams) =>
    teams.map((team) => {
      const json = team.toJSON();
      for (const one of json.members) one.password = undefined;
      return json;
    });
  return { value, ...configFor(mongoosePolicies(orm), Member, Team), toWire };
}

const drizzle = () =>
  loaded(async (connection) => {
    const { relations } = await import('drizzle-orm');
    const { boolean, integer, pgTable, text } = await import('drizzle-orm/pg-core');
    const { drizzle: connect } = await import('drizzle-orm/node-postgres');
    const { drizzleTypes } = await import('json-policy/drizzle');
    const team = pgTable('team', { id: integer().primaryKey(), title: text() });
    const member = pgTable('member', {
      id: integer().primaryKey(),
      name: text(),
      email: text(),
      password: text(),
      active: boolean(),
      teamId: integer('team_id'),
    });
    const schema = {
      team,
      member,
      ofTeam: relations(team, ({ many }) => ({ members: many(member) })),
      ofMember: relations(member, ({ one }) => ({
        team: one(team, { fields: [member.teamId], references: [team.id] }),
      })),
    };
    const db = connect({ connection: { ...connection, max: 1 }, schema });
    const value = await db.query.team.findMany({ with: { members: true } });
    await db.$client.end();
    const { types, policies } = drizzleTypes(schema);
    const { config, sealed } = configFor(policies, types.member, types.team);
    const call = { type: arrayOf(types.team) };
    const toWire = (teams) =>
      teams.map(({ id, title, members }) => ({
        id,
        title,
        members: members.map(({ id, name, email, active, teamId }) => ({
          id,
          name,
          email,
          active,
          teamId,
        })),
      }));
    return { value, config, call, sealed: { ...sealed, call }, toWire };
  });

export const ormWorkloads = {
  Drizzle: drizzle,
  TypeORM: typeorm,
  MikroORM: mikroOrm,
  Sequelize: sequelize,
  Mongoose: mongoose,
  'Mongoose, references': mongooseReferences,
};
