import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { partialOf, policy } from 'json-policy';
import { mongoosePolicies } from 'json-policy/mongoose';
import { mongo } from 'mongoose';
import { describe, expect, it } from 'vitest';
import { onBothBackEnds, seeded } from '../../support/backends.js';
import { Club, orm, Person, samples } from './sample-models.js';

const { BSON } = mongo;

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
