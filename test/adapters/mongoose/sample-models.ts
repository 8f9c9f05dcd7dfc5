import fc from 'fast-check';
import { mongo, Mongoose, Schema } from 'mongoose';

const { BSON } = mongo;
const { Types } = Schema;
const few = (item) => fc.array(item, { maxLength: 3 });
const keyed = (item) =>
  fc.dictionary(fc.constantFrom('a', 'bC', 'd_e'), item, { noNullPrototype: true });
const record = (members) => fc.record(members, { noNullPrototype: true });
const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length }).map(Buffer.from);
const words = fc.string({ maxLength: 5 });
const objectId = bytes(12).map((id) => new BSON.ObjectId(id));
const date = fc.date({ min: new Date(0), max: new Date('2100-01-01'), noInvalidDate: true });

/** For each type that this Mongoose offers: its definition, and its BSON values. */
const scalars = Object.entries({
  String: words,
  Number: fc.oneof(
    fc.integer(),
    fc.integer().map((whole) => whole / 7),
  ),
  Boolean: fc.boolean(),
  Date: date,
  Buffer: bytes(3).map((data) => new BSON.Binary(data)),
  ObjectId: objectId,
  Decimal128: fc
    .bigInt({ min: -(10n ** 25n), max: 10n ** 25n })
    .map((digits) => BSON.Decimal128.fromString(`${digits}.50`)),
  UUID: fc.uuid({ version: 4 }).map((text) => new BSON.UUID(text)),
  BigInt: fc
    .bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })
    .map((value) => BSON.Long.fromBigInt(value)),
  Int32: fc.integer(),
  Double: fc.integer().map((whole) => new BSON.Double(whole / 4)),
  Mixed: keyed(fc.oneof(fc.integer(), few(words))).map((members) => ({ ...members, z: 1 })),
}).filter(([name]) => Types[name]);

export const orm = new Mongoose({ autoCreate: false, autoIndex: false });
export const Person = orm.model('Person', new Schema({ name: String }, { versionKey: false }));
const part = new Schema({ at: Date });
const parts = record({ _id: objectId, at: date });
const shapes = new Schema({}, { _id: false, discriminatorKey: 'kind' });
const link = (options) => ({ type: Types.ObjectId, ...options });
const paths = [
  ...scalars.flatMap(([name, values]) => [
    [name, Types[name], values],
    [`${name} array`, [Types[name]], few(values)],
    [`${name} map`, { type: Map, of: Types[name] }, keyed(values)],
    [`nested ${name}`, { inner: Types[name] }, record({ inner: values })],
  ]),
  ['array of arrays', [[Buffer]], few(few(bytes(2).map((data) => new BSON.Binary(data))))],
  ['enum', { type: Number, enum: [0, 1] }, fc.constantFrom(0, 1)],
  ['subdocument', part, parts],
  ['subdocument array', [part], few(parts)],
  ['subdocument map', { type: Map, of: part }, keyed(parts)],
  ['subdocument arrays', [[part]], few(few(parts))],
  [
    'discriminated subdocuments',
    [shapes],
    few(record({ kind: fc.constant('dot'), size: fc.integer() })),
  ],
  ['ref', link({ ref: 'Person' }), objectId],
  ['ref array', [link({ ref: 'Person' })], few(objectId)],
  ['ref map', { type: Map, of: link({ ref: 'Person' }) }, keyed(objectId)],
  ['refPath', link({ refPath: 'model' }), objectId],
  ['refPath to a number', { type: Number, refPath: 'model' }, fc.nat(3)],
  ...(Types.Union
    ? [['union', { type: Types.Union, of: [Number, String] }, fc.oneof(fc.integer(), words)]]
    : []),
];
/** Each is a title, a model whose path `value` is of one kind, and its BSON values. */
export const samples = paths.map(([title, definition, values]) => {
  const schema = new Schema(
    { _id: Number, model: String, value: definition },
    { versionKey: false },
  );
  if (title.startsWith('discriminated'))
    schema.path('value').discriminator('dot', new Schema({ size: Number }, { _id: false }));
  return [title, orm.model(title, schema), values];
});

export const Club = orm.model(
  'Club',
  new Schema(
    { _id: Number, chair: link({ ref: 'Person' }), members: [link({ ref: 'Person' })] },
    {
      versionKey: false,
      toJSON: { virtuals: true },
      virtuals: {
        board: { options: { ref: 'Person', localField: 'members', foreignField: '_id' } },
      },
    },
  ),
);
