import { mongoosePolicies } from 'json-policy/mongoose';
import { Mongoose, Schema } from 'mongoose';
import { withEntities } from './entities.js';

const columnOf = (path) =>
  path === 'team' ? 'team_id' : path.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
const toSql = (value) =>
  value?._bsontype === 'Binary'
    ? value.buffer
    : value?._bsontype === 'Decimal128'
      ? String(value)
      : Buffer.isBuffer(value)
        ? new Uint8Array(value)
        : value;

/** MongoDB has no embedded server. Documents are hydrated from the SQL rows, and what `save()` would send goes back there. */
export async function start({ pglite, select, row }) {
  const orm = new Mongoose();
  const model = (name, paths) =>
    orm.model(
      name,
      new Schema({ _id: Number, ...paths }, { versionKey: false, toJSON: { virtuals: true } }),
    );
  const required = { type: String, required: true };
  const Team = model('Team', { name: required, plan: { type: String, default: 'free' } });
  const Post = model('Post', {
    title: required,
    draft: String,
    author: { type: Number, ref: 'User' },
  });
  const User = model('User', {
    firstName: required,
    email: required,
    passwordHash: String,
    bio: String,
    settings: Schema.Types.Mixed,
    avatar: Buffer,
    balance: Schema.Types.Decimal128,
    team: { type: Number, ref: 'Team' },
    posts: { type: [{ type: Number, ref: 'Post' }], default: undefined },
  });
  const stored = ({ id, first_name, password_hash, team_id, avatar, ...rest }) => ({
    ...rest,
    _id: id,
    firstName: first_name,
    passwordHash: password_hash,
    avatar: avatar && Buffer.from(avatar),
    team: team_id,
  });
  const raw = async () => (await select('select * from users order by id')).map(stored);
  const user = async (id) => User.hydrate(stored(await row('users', id)));
  const stack = withEntities(
    mongoosePolicies(orm),
    { User, Team, Post },
    {
      raw,
      user,
      list: async () => (await raw()).map((one) => User.hydrate(one)),
      partial: async () =>
        (await raw()).map(({ _id, email }) => User.hydrate({ _id, email }, { _id: 1, email: 1 })),
      async nested(id) {
        const [one, author] = [await user(id), await user(id)];
        const posts = await select(`select * from posts where author_id = ${id} order by id`);
        one.team = Team.hydrate({ ...(await row('teams', one.team)), _id: one.team });
        one.posts = posts.map(({ id: _id, title, draft }) =>
          Post.hydrate({ _id, title, draft }).set({ author }),
        );
        one.unmarkModified('team');
        one.unmarkModified('posts');
        return one;
      },
      async save(document) {
        if (document.isNew)
          document._id = (
            await select(`insert into users (first_name, email) values ('', '') returning id`)
          )[0].id;
        await document.validate();
        const { $set: { _id, ...values } = {}, ...others } = document.getChanges();
        if (Object.keys(others).length > 0) throw new Error(`Unexpected ${Object.keys(others)}`);
        for (const [path, value] of Object.entries(values))
          await pglite.query(`update users set ${columnOf(path)} = $1 where id = ${document._id}`, [
            toSql(value),
          ]);
      },
      stop() {},
    },
  );
  // Its `id` is the text of `_id`.
  stack.viewerId = String;
  return stack;
}
