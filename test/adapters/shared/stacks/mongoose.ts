// The scenarios keep their rows in SQL tables. Documents are made from those rows, and what is saved goes back there.
import { mongoosePolicies } from 'json-policy/mongoose';
import { Mongoose, Schema } from 'mongoose';
import { connectToMongo, hasMongoServer } from '../mongodb.js';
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

function defineModels(orm) {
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
  return { User, Team, Post };
}

function tablesOf({ pglite, select }) {
  const all = async (table, toDocument) =>
    (await select(`select * from ${table} order by id`)).map(({ id, ...row }) => ({
      _id: id,
      ...toDocument(row),
    }));
  return {
    teams: () => all('teams', (row) => row),
    posts: () => all('posts', ({ author_id, ...rest }) => ({ ...rest, author: author_id })),
    users: () =>
      all('users', ({ first_name, password_hash, team_id, avatar, ...rest }) => ({
        ...rest,
        firstName: first_name,
        passwordHash: password_hash,
        avatar: avatar && Buffer.from(avatar),
        team: team_id,
      })),
    newUserId: async () =>
      (await select(`insert into users (first_name, email) values ('', '') returning id`))[0].id,
    async setUser(id, { _id, ...values }) {
      for (const [path, value] of Object.entries(values))
        await pglite.query(`update users set ${columnOf(path)} = $1 where id = ${id}`, [
          toSql(value),
        ]);
    },
  };
}

/** Hydrates the rows, and stores what `save()` would send. */
function withoutServer({ User, Team, Post }, tables) {
  const user = async (id) => User.hydrate((await tables.users()).find(({ _id }) => _id === id));
  return {
    raw: tables.users,
    user,
    list: async () => (await tables.users()).map((one) => User.hydrate(one)),
    partial: async () =>
      (await tables.users()).map(({ _id, email }) =>
        User.hydrate({ _id, email }, { _id: 1, email: 1 }),
      ),
    async nested(id) {
      const [one, author] = [await user(id), await user(id)];
      const posts = (await tables.posts()).filter((post) => post.author === id);
      one.team = Team.hydrate((await tables.teams()).find(({ _id }) => _id === one.team));
      one.posts = posts.map((post) => Post.hydrate(post).set({ author }));
      one.unmarkModified('team');
      one.unmarkModified('posts');
      return one;
    },
    async save(document) {
      if (document.isNew) document._id = await tables.newUserId();
      await document.validate();
      const { $set = {}, ...others } = document.getChanges();
      if (Object.keys(others).length > 0) throw new Error(`Unexpected ${Object.keys(others)}`);
      await tables.setUser(document._id, $set);
    },
    stop() {},
  };
}

/** Copies the rows to MongoDB before each query, and a saved document back from there. */
async function onServer({ User, Team, Post }, tables) {
  const stop = await connectToMongo(User.base);
  const refill = async (Model, rows) => {
    await Model.deleteMany();
    await Model.insertMany(rows, { lean: true });
  };
  const afterCopying = (query) => async (id) => {
    const users = (await tables.users()).map((row) => ({
      ...row,
      balance: User.base.Types.Decimal128.fromString(row.balance),
    }));
    await refill(User, users);
    await refill(Team, await tables.teams());
    await refill(Post, await tables.posts());
    return query(id);
  };
  return {
    raw: afterCopying(() => User.find().sort('_id').lean()),
    user: afterCopying((id) => User.findById(id)),
    list: afterCopying(() => User.find().sort('_id')),
    partial: afterCopying(() => User.find().sort('_id').select('email')),
    nested: afterCopying(async (id) => {
      await User.updateOne({ _id: id }, { posts: await Post.distinct('_id', { author: id }) });
      return User.findById(id).populate([
        'team',
        { path: 'posts', populate: { path: 'author', select: '-posts' } },
      ]);
    }),
    async save(document) {
      if (document.isNew) {
        document._id = await tables.newUserId();
        await User.deleteOne({ _id: document._id });
      }
      await document.save();
      await tables.setUser(document._id, await User.findById(document._id, '-posts').lean());
    },
    stop,
  };
}

export async function start(database) {
  const orm = new Mongoose();
  const models = defineModels(orm);
  const queries = await (hasMongoServer ? onServer : withoutServer)(models, tablesOf(database));
  const stack = withEntities(mongoosePolicies(orm), models, queries);
  // Its `id` is the text of `_id`.
  stack.viewerId = String;
  return stack;
}
