import Ajv from 'ajv/dist/2020.js';
import {
  arrayOf,
  enumOf,
  lazy,
  objectOf,
  policy,
  recordOf,
  tupleOf,
  typeToken,
  unionOf,
} from 'json-policy';
import { expect, it } from 'vitest';
import { expectJson, expectPolicyError, twice } from '../support/backends.js';
import { inBothModes } from '../support/modes.js';

inBothModes('nothing is lost', [], ({ create, using }) => {
  const again = (serializer, type, text) =>
    serializer.serialize(serializer.deserialize(type, text), { type });

  it('of a tag that no list names', () => {
    const Resource = typeToken('Resource');
    const serializer = using(
      policy(Resource, (p) =>
        p.subtypes(
          { Pod: objectOf({ n: Number }), Job: objectOf({ n: Number }) },
          { discriminator: 'kind' },
        ),
      ),
    );
    const text = '[{"kind":"Pod","n":1},{"kind":"Job","n":2}]';
    twice(() => expect(again(serializer, arrayOf(Resource), text)).toBe(text));
    const type = objectOf({ main: Resource });
    const patched = serializer.populate(
      { main: { kind: 'Pod', n: 1 } },
      { main: { kind: 'Job', n: 2 } },
      { type },
    );
    expectJson(serializer, patched, { main: { kind: 'Job', n: 2 } }, { type });
  });

  it('of a dictionary in a union with a model', () => {
    const type = unionOf(objectOf({ id: Number, name: String }), recordOf(String));
    for (const text of ['{"foo":"x"}', '{"id":1,"name":"a"}', '{}'])
      twice(() => expect(again(using(), type, text)).toBe(text));
    expectJson(using(), { id: 1, passwordHash: 'SECRET' }, { id: 1 }, { type });
  });

  it("of the positions in a tuple that truncateDepth or cycles: 'omit' cuts", async () => {
    const type = tupleOf(objectOf({ a: Number }), Number);
    const serializer = create({ truncateDepth: 1 });
    expectJson(serializer, [{ a: 1 }, 5], [null, 5], { type });
    expect(await serializer.serializeAsync([Promise.resolve({ a: 1 }), 5], { type })).toBe(
      '[null,5]',
    );
    expect(new Ajv({ strict: false }).validate(serializer.jsonSchema(type), [null, 5])).toBe(true);
    const Node = objectOf({
      link: tupleOf(
        lazy(() => Node),
        Number,
      ),
    });
    const node = {};
    node.link = [node, 5];
    expectJson(create({ cycles: 'omit' }), node, { link: [null, 5] }, { type: Node });
  });
});

it.each([[['user', 'admin']], [new Set(['user'])]])(
  'enumOf refuses a list of values, and names literal (%#)',
  (values) => {
    expectPolicyError(() => enumOf(values), /literal\(/);
  },
);
