import { sequelizePolicies } from 'json-policy/sequelize';
import { DataTypes, Sequelize } from 'sequelize';
import { withEntities } from './entities.js';

export async function start({ connection }) {
  const orm = new Sequelize({
    ...connection,
    username: 'postgres',
    dialect: 'postgres',
    pool: { max: 1 },
    logging: false,
    define: { underscored: true, timestamps: false },
  });
  const text = (more) => ({ type: DataTypes.TEXT, allowNull: false, ...more });
  const Team = orm.define('Team', { name: text(), plan: text({ defaultValue: 'free' }) });
  const User = orm.define('User', {
    firstName: text(),
    email: text(),
    passwordHash: text({ defaultValue: '' }),
    bio: DataTypes.TEXT,
    settings: DataTypes.JSONB,
    avatar: DataTypes.BLOB,
    balance: { type: DataTypes.DECIMAL, allowNull: false, defaultValue: 0 },
  });
  const Post = orm.define('Post', { title: text(), draft: text({ defaultValue: '' }) });
  User.belongsTo(Team, { as: 'team', foreignKey: 'teamId' });
  User.hasMany(Post, { as: 'posts', foreignKey: 'authorId' });
  Post.belongsTo(User, { as: 'author', foreignKey: 'authorId' });
  const order = ['id'];
  return withEntities(
    sequelizePolicies(orm),
    { User, Team, Post },
    {
      list: () => User.findAll({ order }),
      user: (id) => User.findByPk(id),
      nested: (id) =>
        User.findByPk(id, {
          include: ['team', { association: 'posts', include: ['author'] }],
          order: [['posts', 'id']],
        }),
      partial: () => User.findAll({ attributes: ['id', 'email'], order }),
      raw: () => orm.query('select * from users order by id', { type: 'SELECT' }),
      save: (user) => user.save(),
      stop: () => orm.close(),
    },
  );
}
