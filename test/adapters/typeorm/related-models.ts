// One entity for each kind of relation and key.
import 'reflect-metadata';
import { policy } from 'json-policy';
import {
  ChildEntity,
  Column,
  Entity,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  RelationId,
  TableInheritance,
} from 'typeorm';
import { decorate } from '../shared/stacks/typeorm.js';

export class Country {}
export class Club {}
export class Player {}
export class Keeper extends Player {}
export class Profile {}
export class Seat {
  row_no = 0;
}
export class Ticket {}
export class Address {}
export class Slot {}
export class Booking {}

const cascade = { cascade: ['insert', 'update'] };
const text = (options = {}) => Column('varchar', { length: 20, nullable: true, ...options });
decorate(Country, Entity('countries'), { id: PrimaryColumn('int'), code: text({ unique: true }) });
decorate(Address, [], {
  street: text({ name: 'street' }),
  country: [ManyToOne(() => Country), JoinColumn({ name: 'address_country' })],
});
decorate(Club, Entity('clubs'), {
  id: PrimaryColumn('bigint'),
  name: text(),
  address: Column(() => Address, { prefix: false }),
  country: [ManyToOne(() => Country), JoinColumn({ name: 'code', referencedColumnName: 'code' })],
  players: OneToMany(() => Player, 'club', cascade),
});
decorate(Player, [Entity('players'), TableInheritance({ column: 'kind' })], {
  id: PrimaryColumn('int'),
  kind: Column('varchar', { length: 20 }),
  clubId: [Column('bigint', { name: 'club_id', nullable: true }), RelationId('club')],
  club: [ManyToOne(() => Club, 'players', cascade), JoinColumn({ name: 'club_id' })],
  mentor: [ManyToOne(() => Player, { lazy: true }), JoinColumn({ name: 'mentor_id' })],
  profile: OneToOne(() => Profile, 'player', cascade),
  visited: [
    ManyToMany(() => Country, cascade),
    JoinTable({
      name: 'visits',
      joinColumn: { name: 'player_id' },
      inverseJoinColumn: { name: 'country_id' },
    }),
  ],
});
decorate(Keeper, ChildEntity('Keeper'), { saves: Column('int', { nullable: true }) });
decorate(Profile, Entity('profiles'), {
  playerId: PrimaryColumn('int', { name: 'player_id' }),
  player: [OneToOne(() => Player, 'profile'), JoinColumn({ name: 'player_id' })],
  bio: text(),
});
decorate(Seat, Entity('seats'), {
  row_no: PrimaryColumn('int'),
  place: PrimaryColumn('int'),
  label: text(),
});
decorate(Ticket, Entity('tickets'), {
  id: PrimaryColumn('int'),
  row_no: PrimaryColumn('int'),
  seat: [
    ManyToOne(() => Seat, cascade),
    JoinColumn(['row_no', 'place'].map((name) => ({ name, referencedColumnName: name }))),
  ],
});
decorate(Slot, [], { hour: PrimaryColumn('int'), note: text() });
decorate(Booking, Entity('bookings'), { slot: Column(() => Slot, { prefix: false }) });

export const entities = [Country, Club, Player, Keeper, Profile, Seat, Ticket, Booking];
export const tables = 'tickets seats bookings visits profiles players clubs countries'.split(' ');
export const bigId = '9007199254740993';

export const rows = [
  'update players set mentor_id = null',
  ...tables.map((table) => `delete from ${table}`),
  `insert into countries (id, code) values (0, 'zz'), (1, 'fr'), (2, 'de')`,
  `insert into clubs (id, name, street, address_country, code) values (${bigId}, 'Red', 'High', 2, 'fr'), (2, 'Blue', null, null, null)`,
  `insert into players (id, kind, club_id, mentor_id, saves) values (1, 'Player', ${bigId}, null, null), (2, 'Keeper', ${bigId}, 1, 7), (3, 'Player', null, 2, null)`,
  `insert into profiles (player_id, bio) values (1, 'one'), (2, 'two')`,
  `insert into visits (player_id, country_id) values (1, 1), (1, 2), (2, 2)`,
  `insert into seats (row_no, place, label) values (0, 1, 'a'), (1, 1, 'b'), (1, 2, 'c')`,
  `insert into tickets (id, row_no, place) values (1, 1, 1), (2, 0, 1), (3, 1, 2)`,
  `insert into bookings (hour, note) values (0, 'a'), (1, 'b')`,
];

/** Approves every entity, and opens every relation. */
export const opened = [
  policy(Club, (p) => p.properties('country', 'players')),
  policy(Address, (p) => p.property('country')),
  policy(Player, (p) => p.properties('club', 'clubId', 'mentor', 'profile', 'visited')),
  policy(Profile, (p) => p.properties('player', 'playerId')),
  policy(Ticket, (p) => p.properties('seat', 'row_no')),
  ...[Country, Keeper, Seat, Booking].map((Class) => policy(Class, () => {})),
];
