import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { partialOf, policy } from 'json-policy';
import { mongoosePolicies } from 'json-policy/mongoose';
import { mongo } from 'mongoose';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { onBothBackEnds, seeded } from '../../support/backends.js';
import { connectToMongo, hasMongoServer } from '../shared/mongodb.js';
import { Club, orm, Person, samples } from './sample-models.js';

const { BSON } = mongo;

/** The document with each value's BSON type. */
async function stored(Model, _id) {
  const { _id: _key, ...row } = await Model.collection.findOne({ _id }, { promoteValues: false });
  return BSON.EJSON.serialize(row, { relaxed: false });
}

async function refill(Model, ...rows) {
  await Model.collection.deleteMany({});
  await Model.collection.insertMany(rows);
}

const isEmptyObject = (value) =>
  Object.getPrototypeOf(value) === Object.prototype && Object.keys(value).length === 0;

describe.runIf(hasMongoServer)('on a server', () => {
  let stop;
  beforeAll(async () => void (stop = await connectToMongo(orm)));
  afterAll(() => stop());

  onBothBackEnds('Mongoose', ({ create }) => {
    describe.each([{ strict: true }, { sealed: true }])('%j', (mode) => {
      const adapter = mongoosePolicies(orm);
      const opened = (Model, ...names) =>
        create({
          ...mode,
          policies: [
            adapter,
            policy(Person, () => {}),
            policy(Model, (p) => p.properties(...names)),
          ],
        });

      it.each(samples)(
        'stores its own output for a %s unchanged',
        async (_title, Sample, values) => {
          const serializer = opened(Sample, 'value');
          const fits = new Ajv({ strict: false, validateFormats: false }).compile(
            serializer.jsonSchema(Sample),
          );
          const property = fc.asyncProperty(values, async (value) => {
            await refill(Sample, { _id: 0, model: 'Person', value }, { _id: 1 }, { _id: 2 });
            const before = await stored(Sample, 0);
            const text = serializer.serialize(await Sample.findById(0));
            expect(fits(JSON.parse(text)) || fits.errors).toBe(true);
            await serializer.populate(await Sample.findById(0), text).save();
            expect(await stored(Sample, 0)).toEqual(before);
            // Mongoose stores no empty object.
            if (isEmptyObject(value)) return;
            const lean = serializer.serialize(await Sample.findById(0).lean(), { type: Sample });
            expect(JSON.parse(lean)).toEqual(JSON.parse(text));
            await serializer.populate(await Sample.findById(1), text).save();
            await Sample.updateOne({ _id: 2 }, serializer.deserialize(partialOf(Sample), text));
            await serializer.deserialize(Sample, text).set({ _id: 3 }).save();
            for (const id of [1, 2, 3]) expect(await stored(Sample, id)).toEqual(before);
          });
          await fc.assert(property, { ...seeded, numRuns: 4, endOnFailure: true });
        },
      );

      it('changes nothing through populated references and virtuals', async () => {
        const ada = new BSON.ObjectId();
        await refill(Person, { _id: ada, name: 'Ada' });
        await refill(Club, { _id: 0, chair: ada, members: [ada] });
        const before = [await stored(Club, 0), await stored(Person, ada)];
        const serializer = opened(Club, 'chair', 'members', 'board');
        // The virtual looks up the ids in `members`, so it goes first.
        const populated = async () =>
          (await Club.findById(0).populate('board')).populate(['chair', 'members']);
        const text = serializer.serialize(await populated());
        expect(JSON.parse(text)).toMatchObject({
          chair: { name: 'Ada' },
          board: [{ name: 'Ada' }],
        });
        for (const club of [await populated(), await Club.findById(0)])
          await serializer.populate(club, text).save();
        await Club.updateOne({ _id: 0 }, serializer.deserialize(partialOf(Club), text));
        expect([await stored(Club, 0), await stored(Person, ada)]).toEqual(before);
      });
    });
  });
});
