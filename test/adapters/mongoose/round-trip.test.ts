import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { partialOf, policy } from 'json-policy';
import { mongoosePolicies } from 'json-policy/mongoose';
import { mongo, Mongoose, Schema } from 'mongoose';
import { describe, expect, it } from 'vitest';
import { onBothBackEnds, seeded } from '../../support/backends.js';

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

const orm = new Mongoose();
const Person = orm.model('Person', new Schema({ name: String }, { versionKey: false }));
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
const samples = paths.map(([title, definition, values]) => {
  const schema = new Schema(
    { _id: Number, model: String, value: definition },
    { versionKey: false },
  );
  if (title.startsWith('discriminated'))
    schema.path('value').discriminator('dot', new Schema({ size: Number }, { _id: false }));
  return [title, orm.model(title, schema), values];
});

const Club = orm.model(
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

/** As the driver would send it and get it back. */
const throughBson = (data) => BSON.deserialize(BSON.serialize(data));
const stored = (data) => JSON.parse(BSON.EJSON.stringify(throughBson(data), { relaxed: false }));

/** What the database holds after `save()`, which sets and unsets paths. */
function afterSave(row, document) {
  const result = throughBson(row);
  const { $set = {}, $unset = {}, ...others } = document.$getChanges?.() ?? document.getChanges();
  expect([others, document.errors]).toEqual([{}, undefined]);
  for (const [path, value] of [
    ...Object.entries(throughBson($set)),
    ...Object.keys($unset).map((path) => [path]),
  ]) {
    const names = path.split('.');
    const last = names.pop();
    const holder = names.reduce((level, name) => (level[name] ??= {}), result);
    if (value === undefined) delete holder[last];
    else holder[last] = value;
  }
  return stored(result);
}

onBothBackEnds('Mongoose', ({ create }) => {
  describe.each([{ strict: true }, { sealed: true }])('%j', (mode) => {
    const adapter = mongoosePolicies(orm);
    const opened = (Model, ...names) =>
      create({
        ...mode,
        policies: [adapter, policy(Person, () => {}), policy(Model, (p) => p.properties(...names))],
      });

    it.each(samples)('stores its own output for a %s unchanged', (_title, Sample, values) => {
      const serializer = opened(Sample, 'value');
      const fits = new Ajv({ strict: false, validateFormats: false }).compile(
        serializer.jsonSchema(Sample),
      );
      const property = fc.property(values, (value) => {
        const row = { _id: 0, model: 'Person', value };
        const load = (data) => Sample.hydrate(throughBson(data));
        const text = serializer.serialize(load(row));
        expect(fits(JSON.parse(text)) || fits.errors).toBe(true);
        expect(afterSave(row, serializer.populate(load(row), text))).toEqual(stored(row));
        // Mongoose skips a value that looks unchanged, and stores no empty object.
        if (Object.getPrototypeOf(value) === Object.prototype && Object.keys(value).length === 0)
          return;
        const built = serializer.deserialize(Sample, text);
        expect(stored(built.toBSON())).toEqual(stored(row));
        const update = serializer.deserialize(partialOf(Sample), text);
        const { $set } = Sample.updateOne({}, update)._castUpdate({ $set: update });
        expect(stored($set)).toEqual(stored({ model: 'Person', value }));
      });
      fc.assert(property, { ...seeded, numRuns: 5, endOnFailure: true });
    });

    it('changes nothing through populated references and virtuals', () => {
      const person = () => Person.hydrate({ _id: new BSON.ObjectId('a'.repeat(24)), name: 'Ada' });
      const row = { _id: 0, chair: person()._id, members: [person()._id] };
      const populated = Club.hydrate(row).set({
        chair: person(),
        members: [person()],
        board: [person()],
      });
      const serializer = opened(Club, 'chair', 'members', 'board');
      const text = serializer.serialize(populated);
      expect(JSON.parse(text)).toMatchObject({ chair: { name: 'Ada' }, board: [{ name: 'Ada' }] });
      for (const club of [populated, Club.hydrate(row)])
        expect(afterSave(row, serializer.populate(club, text))).toEqual(stored(row));
    });
  });
});
