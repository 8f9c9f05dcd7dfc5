// For each engine and SQL type, values as SQL literals. Times have whole milliseconds, as a Date does.
import fc from 'fast-check';

export const quoted = (text) => `'${String(text).replaceAll("'", "''")}'`;
const among = (...texts) => fc.constantFrom(...texts).map(quoted);
const between = (min, max) => fc.bigInt({ min: BigInt(min), max: BigInt(max) }).map(String);
const words = fc.string({ unit: fc.constantFrom(...'aZ 0"é😀,{}\''), maxLength: 8 });
const hex = fc.uint8Array({ maxLength: 6 }).map((bytes) => Buffer.from(bytes).toString('hex'));
const instant = fc
  .date({ min: new Date('1971-01-01'), max: new Date('2037-01-01'), noInvalidDate: true })
  .map((date) => date.toISOString().replace('T', ' ').slice(0, -1));
const day = instant.map((text) => quoted(text.slice(0, 10)));
const decimal = fc
  .tuple(between(-(10n ** 22n), 10n ** 22n), between(0, 9999))
  .map((parts) => parts.join('.'));
const json = fc
  .oneof(
    fc.dictionary(
      fc.constantFrom('a', 'bC', 'd_e'),
      fc.oneof(fc.integer(), fc.boolean(), fc.constant({ inner_key: [1, null] })),
      { noNullPrototype: true },
    ),
    fc.array(fc.integer(), { maxLength: 3 }),
  )
  .map((value) => quoted(JSON.stringify(value)));

/** A PostgreSQL array of one type. */
export const arrayOfSql = (type, item) =>
  fc.array(item, { maxLength: 3 }).map((items) => `array[${items}]::${type}[]`);

const common = {
  smallint: between(-32768, 32767),
  integer: between(-(2 ** 31), 2 ** 31 - 1),
  bigint: between(-(2n ** 63n) + 1n, 2n ** 63n - 1n),
  'numeric(30,4)': decimal,
  real: fc.integer({ min: -4000, max: 4000 }).map((quarters) => String(quarters / 4)),
  'double precision': fc.integer().map((whole) => String(whole / 7)),
  boolean: fc.boolean().map(String),
  text: words.map(quoted),
  'varchar(20)': words.map(quoted),
  'char(2)': among('ab', 'XY'),
  date: day,
  time: instant.map((text) => quoted(text.slice(11, 19))),
  json,
};

const postgres = {
  ...common,
  jsonb: json,
  bytea: hex.map((digits) => `'\\x${digits}'`),
  uuid: fc.uuid().map(quoted),
  'timestamp(3)': instant.map(quoted),
  'timestamptz(3)': instant.map((text) => quoted(`${text}+00`)),
  timetz: among('12:30:00+02', '23:59:59-05'),
  interval: among('1 day', '2 years 3 mons', '04:05:06.5', '-3 days 01:00:00'),
  inet: among('192.0.2.1', '2001:db8::1'),
  cidr: among('192.0.2.0/24'),
  macaddr: among('00:00:5e:00:53:01'),
  macaddr8: among('00:00:5e:ef:10:00:00:01'),
  point: among('(1,2)', '(-0.5,3.25)'),
  line: among('{1,2,3}'),
  'bit(4)': among('0101', '1111'),
  varbit: among('1', '0010'),
  xml: among('<a>b</a>'),
};

const mysql = {
  ...common,
  tinyint: between(-128, 127),
  mediumint: between(-(2 ** 23), 2 ** 23 - 1),
  'bigint unsigned': between(0, 2n ** 64n - 1n),
  float: common.real,
  year: between(1901, 2155),
  'datetime(3)': instant.map(quoted),
  'timestamp(3)': instant.map(quoted),
  tinytext: common.text,
  longtext: common.text,
  blob: hex.map((digits) => `x'${digits}'`),
  'varbinary(8)': hex.map((digits) => `x'${digits}'`),
  "enum('a','b')": among('a', 'b'),
  "set('a','b')": among('', 'a', 'a,b'),
};

export const sqlValues = {
  postgres: {
    ...postgres,
    ...Object.fromEntries(
      [
        'integer',
        'bigint',
        'text',
        'boolean',
        'date',
        'uuid',
        'numeric(30,4)',
        'timestamptz(3)',
      ].map((type) => [`${type}[]`, arrayOfSql(type, postgres[type])]),
    ),
  },
  mysql,
  mariadb: mysql,
};
