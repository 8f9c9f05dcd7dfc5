import { Collection, EntitySchema, MikroORM } from '@mikro-orm/postgresql';
import { mikroOrmPolicies } from 'json-policy/mikro-orm';
import { withEntities } from './entities.js';

export const id = { type: 'integer', primary: true };

export function startOrm({ connection }, entities, options = {}) {
  return MikroORM.init({
    ...connection,
    dbName: 'postgres',
    pool: { min: 0, max: 1 },
    ensureDatabase: false,
    entities,
    ...options,
  });
}

export async function start(database) {
  class Team {
    plan = 'free';
  }
  class User {
    posts = new Collection(this);
  }
  class Post {}
  const orm = await startOrm(database, [
    new EntitySchema({
      class: Team,
      tableName: 'teams',
      properties: { id, name: { type: 'string' }, plan: { type: 'string' } },
    }),
    new EntitySchema({
      class: User,
      tableName: 'users',
      properties: {
        id,
        firstName: { type: 'string' },
        email: { type: 'string' },
        passwordHash: { type: 'string', default: '' },
        bio: { type: 'text', nullable: true },
        settings: { type: 'json', nullable: true },
        avatar: { type: 'blob', nullable: true },
        balance: { type: 'decimal', default: 0, precision: 30, scale: 2 },
        team: { kind: 'm:1', entity: () => Team, nullable: true },
        posts: { kind: '1:m', entity: () => Post, mappedBy: 'author', orderBy: { id: 'asc' } },
      },
    }),
    new EntitySchema({
      class: Post,
      tableName: 'posts',
      properties: {
        id,
        title: { type: 'string' },
        draft: { type: 'string', default: '' },
        author: { kind: 'm:1', entity: () => User, ref: true, nullable: true },
      },
    }),
  ]);
  let em;
  const fresh = () => (em = orm.em.fork());
  const orderBy = { id: 'asc' };
  return withEntities(
    mikroOrmPolicies(orm),
    { User, Team, Post },
    {
      fresh,
      list: () => fresh().findAll(User, { orderBy }),
      user: (id) => fresh().findOne(User, id),
      nested: (id) => fresh().findOne(User, id, { populate: ['team', 'posts.author'] }),
      partial: () => fresh().findAll(User, { fields: ['email'], orderBy }),
      raw: () => fresh().execute('select * from users order by id'),
      save: (user) => (user.id ? em : fresh()).persist(user).flush(),
      stop: () => orm.close(),
    },
  );
}
