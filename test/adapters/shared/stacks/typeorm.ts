import 'reflect-metadata';
import { typeormPolicies } from 'json-policy/typeorm';
import {
  Column,
  DataSource,
  Entity,
  JoinColumn,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
} from 'typeorm';
import { withEntities } from './entities.js';

/** Applies decorators as the compiler would. The fields do not exist at run time, as with `useDefineForClassFields: false`. */
export function decorate(Class, classDecorators, properties) {
  for (const [name, decorators] of Object.entries(properties))
    for (const decorator of [decorators].flat()) decorator(Class.prototype, name);
  for (const decorator of [classDecorators].flat()) decorator(Class);
  return Class;
}

export async function start({ connection }) {
  class Team {
    plan = 'free';
  }
  class User {}
  class Post {}
  decorate(Team, Entity('teams'), {
    id: PrimaryGeneratedColumn(),
    name: Column('text'),
    plan: Column('text'),
  });
  decorate(User, Entity('users'), {
    id: PrimaryGeneratedColumn(),
    firstName: Column('text', { name: 'first_name' }),
    email: Column('text'),
    passwordHash: Column('text', { name: 'password_hash', default: '' }),
    bio: Column('text', { nullable: true }),
    settings: Column('jsonb', { nullable: true }),
    avatar: Column('bytea', { nullable: true }),
    balance: Column('numeric', { default: 0 }),
    teamId: Column('int', { name: 'team_id', nullable: true }),
    team: [ManyToOne(() => Team, { cascade: true }), JoinColumn({ name: 'team_id' })],
    posts: OneToMany(() => Post, 'author', { cascade: true }),
  });
  decorate(Post, Entity('posts'), {
    id: PrimaryGeneratedColumn(),
    title: Column('text'),
    draft: Column('text', { default: '' }),
    author: [ManyToOne(() => User, 'posts'), JoinColumn({ name: 'author_id' })],
  });
  const source = new DataSource({
    type: 'postgres',
    ...connection,
    username: 'postgres',
    poolSize: 1,
    entities: [Team, User, Post],
  });
  await source.initialize();
  const users = source.getRepository(User);
  const order = { id: 'ASC' };
  return withEntities(
    typeormPolicies(source),
    { User, Team, Post },
    {
      list: () => users.find({ order }),
      user: (id) => users.findOneBy({ id }),
      nested: (id) =>
        users.findOne({
          where: { id },
          relations: { team: true, posts: { author: true } },
          order: { posts: order },
        }),
      partial: () => users.find({ select: { id: true, email: true }, order }),
      raw: () => source.query('select * from users order by id'),
      save: (user) => users.save(user),
      stop: () => source.destroy(),
    },
  );
}
