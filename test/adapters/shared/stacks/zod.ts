import { nullable, numberText, optional, policy } from 'json-policy';
import { zodTypes } from 'json-policy/zod';
import { z } from 'zod';
import { start as startKysely } from './kysely.js';
import { withTokens } from './plain.js';

const Team = z.object({ id: z.int(), name: z.string(), plan: z.string() });
const Post = z.object({
  id: z.int(),
  title: z.string(),
  draft: z.string(),
  get author() {
    return User.optional();
  },
});
const User = z.object({
  id: z.int(),
  firstName: z.string().min(1),
  email: z.string(),
  passwordHash: z.string(),
  bio: z.string().nullish(),
  settings: z.record(z.string(), z.json()).nullish(),
  avatar: z.instanceof(Uint8Array).nullish(),
  balance: z.string().optional(),
  teamId: z.int().nullable(),
  team: Team.nullish(),
  posts: z.array(Post).optional(),
});

/** zod's schemas describe the rows, and Kysely stores them. */
export async function start(database) {
  const { save, ...queries } = await startKysely(database);
  const { types, policies } = zodTypes({ User, Team, Post });
  const users = policy(types.User, (p) => {
    p.properties('id', 'teamId', 'team', 'posts').ignore('deserialize');
    p.property('avatar').as(optional(nullable(Buffer)));
    p.property('balance').as(optional(numberText));
  });
  // Kysely leaves the keys of nested rows as the database has them.
  const renamed = ({ first_name, password_hash, team_id, avatar: _hex, ...rest }) => ({
    ...rest,
    firstName: first_name,
    teamId: team_id,
    passwordHash: password_hash,
  });
  async function nested(id) {
    const user = await queries.nested(id);
    return {
      ...user,
      posts: user.posts.map((post) => ({ ...post, author: renamed(post.author) })),
    };
  }
  return withTokens(policies, types, {
    ...queries,
    nested,
    ...types,
    insert: save,
    rules: [users],
  });
}
