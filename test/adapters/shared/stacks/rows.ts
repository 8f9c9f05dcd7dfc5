import {
  arrayOf,
  hidden,
  jsonValue,
  lazy,
  nullable,
  numberText,
  optional,
  policy,
  typeToken,
} from 'json-policy';

/** The manual's recipe, for libraries whose results are plain rows. */
export function withRows(stack) {
  const [User, Team, Post] = ['User', 'Team', 'Post'].map((name) => typeToken(name));
  const users = policy(User, (p) => {
    p.fields({
      id: Number,
      firstName: String,
      email: String,
      passwordHash: hidden,
      bio: optional(nullable(String)),
      settings: optional(jsonValue),
      avatar: optional(nullable(Buffer)),
      balance: optional(numberText),
      teamId: nullable(Number),
      team: nullable(Team),
      posts: arrayOf(lazy(() => Post)),
    });
    p.properties('id', 'teamId', 'team', 'posts').ignore('deserialize');
    p.property('email').ignoreIf((_email, user, viewer) => viewer.id !== user.id);
  });
  const teams = policy(Team, (p) => p.fields({ id: Number, name: String, plan: String }));
  const posts = policy(Post, (p) =>
    p.fields({ id: Number, title: String, draft: hidden, author: User }),
  );
  return {
    User,
    Team,
    Post,
    ...stack,
    policies: [users, teams, posts],
    async patch(id, apply) {
      await stack.update(id, apply(await stack.user(id)));
    },
  };
}
