import { policy } from 'json-policy';
import { sequelizePolicies } from 'json-policy/sequelize';
import { DataTypes, Sequelize } from 'sequelize';

export function connect(engine, { connection }) {
  return new Sequelize({
    ...connection,
    username: connection.user,
    dialect: engine === 'mariadb' ? 'mysql' : engine,
    pool: { max: 1 },
    logging: false,
    define: { underscored: true, timestamps: false },
  });
}

export const tables = 'visits profiles players clubs countries'.split(' ');
export const bigId = '9007199254740993';

export const rows = [
  'update players set mentor_id = null',
  ...tables.map((table) => `delete from ${table}`),
  `insert into countries (id, code) values (1, 'fr'), (2, 'de')`,
  `insert into clubs (id, name, country_code) values (${bigId}, 'Red', 'fr'), (2, 'Blue', null)`,
  `insert into players (id, club_id, mentor_id) values (0, ${bigId}, null), (1, ${bigId}, 0), (2, null, 1)`,
  `insert into profiles (player_id, bio) values (0, 'zero'), (1, 'one')`,
  `insert into visits (player_id, country_id, days) values (0, 1, 3), (0, 2, 4), (1, 2, 5)`,
];

/** One model for each kind of association and key, with policies that open all associations. */
export function defineRelated(orm) {
  const key = (type = DataTypes.INTEGER) => ({ type, primaryKey: true });
  const Country = orm.define('country', {
    id: key(),
    code: { type: DataTypes.STRING(2), unique: true },
  });
  const Club = orm.define('club', { id: key(DataTypes.BIGINT), name: DataTypes.STRING });
  const Player = orm.define('player', { id: key() });
  const Profile = orm.define('profile', { playerId: key(), bio: DataTypes.STRING });
  const Visit = orm.define('visit', { days: DataTypes.INTEGER });
  Club.belongsTo(Country, { foreignKey: 'countryCode', targetKey: 'code' });
  Club.hasMany(Player);
  Player.belongsTo(Club);
  Player.belongsTo(Player, { as: 'mentor' });
  Player.hasOne(Profile, { foreignKey: 'playerId' });
  Profile.belongsTo(Player, { foreignKey: 'playerId' });
  Player.belongsToMany(Country, { through: Visit, constraints: false });
  Visit.belongsTo(Country);
  const opened = [
    policy(Country, (p) => p.property('visit')),
    policy(Club, (p) => p.properties('country', 'countryCode', 'players')),
    policy(Player, (p) =>
      p.properties('club', 'clubId', 'mentor', 'mentorId', 'profile', 'countries'),
    ),
    policy(Profile, (p) => p.properties('player', 'playerId')),
    policy(Visit, (p) => p.property('country')),
  ];
  return { Country, Club, Player, Profile, Visit, policies: [sequelizePolicies(orm), ...opened] };
}
