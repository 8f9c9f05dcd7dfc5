// Compares json-policy with the real class-transformer on classes with random decorators.
import {
  Exclude,
  Expose,
  instanceToPlain,
  plainToInstance,
  Transform,
  Type,
} from 'class-transformer';
import fc from 'fast-check';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { expect, it } from 'vitest';
import { onBothBackEnds, seeded } from '../../support/backends.js';
import { storage } from './storage.js';

const fields = ['a', 'b', 'c'];
const scalarTypes = { a: Number, b: String, c: Date };
const direction = { toClassOnly: fc.boolean(), toPlainOnly: fc.boolean() };
const groups = fc.subarray(['x', 'y']);
const audience = {
  ...direction,
  groups,
  since: fc.constantFrom(0, 2),
  until: fc.constantFrom(2, 3),
};
const options = (members) => fc.record(members, { requiredKeys: [] });
const decorators = fc.record({
  exclude: fc.oneof({ arbitrary: fc.constant(undefined), weight: 4 }, options(direction)),
  expose: fc.oneof(
    fc.constant(undefined),
    fc.constant({ name: true }).map((one) => ({ ...one })),
    { arbitrary: options({ ...audience, name: fc.constant(true) }), weight: 2 },
  ),
  transforms: fc.array(options(audience), { maxLength: 2 }),
  isTyped: fc.boolean(),
});
const level = fc.record({
  classLevel: fc.constantFrom([], [], [Exclude], [Expose], [Exclude, Expose]),
  members: options(
    Object.fromEntries(
      [...fields, 'getter', 'method', 'one', 'many'].map((name) => [name, decorators]),
    ),
  ),
});
const family = fc.array(level, { minLength: 1, maxLength: 3 });
const scenario = fc.record({
  outer: family,
  inner: family,
  context: options({ groups, version: fc.constantFrom(1, 2, 3) }),
  emitsMetadata: fc.boolean(),
  values: options({
    a: fc.constantFrom(1, '2.5', null),
    b: fc.constantFrom('t', 7, null),
    c: fc.constantFrom('2024-03-04T00:00:00.000Z', 5, null),
  }),
});

/** A transform whose result shows what it was given, and in which order. */
const marking =
  (name, mark) =>
  ({ value, key, obj, type, options: { version } }) => {
    if (name === 'one' || name === 'many') return version === 3 ? null : value;
    if (name === 'c') return value ? new Date(new Date(value).getTime() * 2 + mark) : value;
    return name === 'a'
      ? Number(value ?? 9) * 2 + mark + type
      : `${mark}${key}(${typeof value === 'function' ? 'f' : value})${typeof obj}`;
  };

function classOf(levels, { emitsMetadata }, Inner?) {
  let Class = class {
    a;
    b;
    c;
    one;
    many;
    get getter() {
      return 'got';
    }
    method() {
      return 'called';
    }
  };
  levels.forEach(({ classLevel, members }, depth) => {
    Class = class extends Class {};
    for (const decorator of classLevel) decorator()(Class);
    for (const [name, { exclude, expose, transforms, isTyped }] of Object.entries(members)) {
      const apply = (decorator) => decorator(Class.prototype, name);
      const type = scalarTypes[name] ?? (name === 'one' || name === 'many' ? Inner : undefined);
      if (emitsMetadata && type)
        apply(Reflect.metadata('design:type', name === 'many' ? Array : type));
      if (exclude) apply(Exclude(exclude));
      if (expose) apply(Expose({ ...expose, name: expose.name && `${name}_wire` }));
      if (isTyped && type) apply(Type(() => type));
      transforms.forEach((one, index) => apply(Transform(marking(name, 2 * depth + index), one)));
    }
  });
  return Class;
}

onBothBackEnds('beside class-transformer 0.5.1', ({ using }) => {
  function setUp(given) {
    for (const table of Object.values(storage)) table.clear();
    Exclude()(class {});
    const Inner = classOf(given.inner, given);
    return {
      Inner,
      Outer: classOf(given.outer, given, Inner),
      serializer: using(decoratorPolicies(storage)),
    };
  }

  it('writes the same', () => {
    fc.assert(
      fc.property(scenario, (given) => {
        const { Inner, Outer, serializer } = setUp(given);
        const { values, context } = given;
        const inner = () => Object.assign(new Inner(), values);
        const value = {
          items: [Object.assign(new Outer(), values, { one: inner(), many: [inner(), null] })],
        };
        const expected = JSON.parse(JSON.stringify(instanceToPlain(value, context)));
        expect(serializer.toPlain(value, { context })).toStrictEqual(expected);
        expect(JSON.parse(serializer.serialize(value, { context }))).toStrictEqual(expected);
      }),
      seeded,
    );
  });

  it('reads the same', () => {
    fc.assert(
      fc.property(scenario, (given) => {
        // On reading, class-transformer loses the restrictions of a renamed property. We keep them.
        for (const levels of [given.outer, given.inner]) {
          // class-transformer throws when it reads into a class that inherits an exposed getter.
          for (const { members } of levels) delete members.getter;
          const all = levels.flatMap(({ members }) => Object.entries(members));
          for (const [name, { expose }] of all) {
            const kin = all.filter(([other]) => other === name).map(([, own]) => own);
            const isPlain =
              kin.length === 1 && !kin[0].exclude && Object.keys(expose ?? {}).length === 1;
            if (!isPlain) delete expose?.name;
          }
        }
        const { Inner, Outer, serializer } = setUp(given);
        const onWire = (Class, members) =>
          Object.fromEntries(
            Object.entries(members).map(([name, value]) => [
              storage.findExposeMetadata(Class, name)?.options.name ?? name,
              value,
            ]),
          );
        const inner = onWire(Inner, given.values);
        const json = onWire(Outer, { ...given.values, one: inner, many: [inner, null] });
        const expected = plainToInstance(Outer, json, given.context);
        const call = { context: given.context };
        expect(serializer.fromPlain(Outer, json, call)).toStrictEqual(expected);
        expect(serializer.deserialize(Outer, JSON.stringify(json), call)).toStrictEqual(expected);
      }),
      seeded,
    );
  });
});
