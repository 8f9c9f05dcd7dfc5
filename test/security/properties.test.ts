import Decimal from 'decimal.js';
import fc from 'fast-check';
import {
  arrayOf,
  converter,
  jsonValue,
  mapOf,
  objectOf,
  policy,
  PolicyError,
  SerializationError,
  typeToken,
} from 'json-policy';
import { expect, it } from 'vitest';
import { make, seeded } from '../support/backends.js';
import { inBothModes, listed } from '../support/modes.js';
import { Holder, holding, lists, onHeld, Staff, User, users } from './models.js';

const runs = { ...seeded, numRuns: 1000 };
const spelling = fc.constantFrom(
  (name) => name,
  (name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
  (name) => name.toUpperCase(),
  (name) => `_${name}`,
  (name) => `$${name}__`,
);

/** Refusing is as safe as hiding, but only with one of our own errors. */
function unlessRefused(action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof SerializationError || error instanceof PolicyError) return undefined;
    throw error;
  }
}

inBothModes('no secret is written', lists, ({ using, sealed, ifSealed, via }) => {
  const hiding = fc.constantFrom(
    (p) => p.property('passwordHash').ignore().lock(),
    (p) => p.property('passwordHash').redact(),
    (p) => p.property('passwordHash').ignoreIf((_hash, { id }) => id > 0),
    (p) => p.only('id'),
  );
  const respelled = (respell) => (user) =>
    Object.fromEntries(Object.entries(user).map(([key, value]) => [respell(key), value]));
  const copy = fc.oneof(
    spelling.map(respelled),
    fc.constantFrom(
      (user) => ({ ...user, kind: 'user' }),
      (user) => ({ passwordHash: user.passwordHash }),
      (user) => new Map(Object.entries(user)),
      (user) => Object.assign(new (class {})(), user),
    ),
  );
  const wrappers = fc.array(
    fc.constantFrom(
      (inner) => [inner],
      (inner) => ({ data: inner }),
      (inner) => ({ count: 1, items: [inner] }),
      (inner) => new Map([['key', inner]]),
    ),
    { maxLength: 3 },
  );
  const people = fc
    .uniqueArray(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 3 })
    .map((ids) =>
      ids.map((id) => make(id % 2 ? User : Staff, { id, passwordHash: `SECRET${id % 3}` })),
    );
  const through = (Base, toJSON) => Object.assign(class extends Base {}.prototype, { toJSON });
  /** The type of what a wrapper makes of `type`. */
  const wrapType = (type, layer) => {
    const wrapped = layer(type);
    if (Array.isArray(wrapped)) return arrayOf(type);
    if (wrapped instanceof Map) return mapOf(String, type);
    return objectOf(wrapped.items ? { count: Number, items: arrayOf(type) } : wrapped);
  };
  const byToJSON = (Type, type) =>
    ifSealed(converter(Type, { via: type, serialize: (one) => one.toJSON() }));
  // Sealed, copies are declared as rows with the same rules. As Users they would be converted again.
  const Copy = typeToken('Copy');
  const copyList = policy(Copy, (p) => p.fields({ id: Number, passwordHash: String }));
  const callbacks = {
    converter: (list, reshape, type) => [
      list,
      converter(User, via(type, { serialize: (user) => reshape([user]) })),
    ],
    convertUsing: (list, reshape, type) => [
      holding(list),
      onHeld((held) => held.convertUsing(via(type, reshape))),
    ],
    computed: (list, reshape, type) => [
      holding(list),
      onHeld((_, p) => p.computed('extra', ({ held }) => reshape(held))),
      ...ifSealed(onHeld((_, p) => p.property('extra').as(type).include())),
    ],
    ownToJSON: ([user], reshape, type) => [
      Object.setPrototypeOf(
        { ...user },
        through(User, () => reshape([user])),
      ),
      ...byToJSON(User, type),
    ],
    listToJSON: (list, reshape, type) => [
      Object.setPrototypeOf(
        { list },
        through(Holder, () => reshape(list)),
      ),
      ...byToJSON(Holder, type),
    ],
    memberToJSON: (list, reshape, type) => [
      { list, toJSON: () => ({ list: reshape(list) }) },
      ...ifSealed(
        policy(typeToken('Page'), (p) =>
          p.matches((page) => 'list' in page).fields({ list: type }),
        ),
      ),
    ],
  };

  it.each(Object.keys(callbacks))('by a %s that copies, wraps and respells', (kind) => {
    let written = 0;
    fc.assert(
      fc.property(people, hiding, copy, wrappers, wrappers, (list, hide, copyOf, inner, outer) => {
        const wrap = (value, layers) => layers.reduce((result, layer) => layer(result), value);
        const reshape = (all) =>
          wrap(
            all.map((user) => wrap(copyOf(user), inner)),
            outer,
          );
        const type = outer.reduce(wrapType, arrayOf(inner.reduce(wrapType, Copy)));
        const [value, ...policies] = callbacks[kind](list, reshape, type);
        const text = unlessRefused(() =>
          using(
            ...ifSealed(copyList, policy(Copy, hide)),
            policy(User, hide),
            ...policies,
          ).serialize(value),
        );
        expect(text ?? '').not.toContain('SECRET');
        if (text) written++;
      }),
      seeded,
    );
    expect(written).toBeGreaterThan((sealed ? 0.5 : 0.8) * seeded.numRuns);
  });

  it('by the field behind an accessor, which no input sets either', () => {
    fc.assert(
      fc.property(spelling, hiding, fc.boolean(), (respell, hide, isInherited) => {
        const field = `_${respell('passwordHash')}`;
        class Base {
          id = 1;
          [field] = 'SECRET';
          get passwordHash() {
            return this[field];
          }
          set passwordHash(hash) {
            this[field] = hash;
          }
        }
        const Class = isInherited ? class extends Base {} : Base;
        const serializer = using(
          ...ifSealed(listed(Base, { id: Number, passwordHash: String })),
          policy(Base, hide),
          policy(Base, (p) => p.property('passwordHash').ignore('deserialize')),
        );
        expect(serializer.serialize([new Class(), new Class()])).not.toContain('SECRET');
        expect(serializer.fromPlain(Class, { [field]: 'x' }).passwordHash).toBe('SECRET');
        expect(serializer.populate(new Class(), { [field]: 'x' }).passwordHash).toBe('SECRET');
      }),
      seeded,
    );
  });
});

inBothModes('no restricted property is set', lists, ({ using, sealed, via }) => {
  const outside = { constant: new Decimal(5), settings: { isAdmin: false } };
  const before = JSON.stringify([{ ...outside.constant }, outside.settings]);
  class Relation {
    settings = outside.settings;
    toJSON() {
      return [];
    }
  }
  class Client extends Relation {
    id = 1;
    toJSON() {
      return { id: this.id };
    }
  }

  // Each is a maker of a target's value, and a patch that follows its structure and aims at its insides.
  const attack = fc.dictionary(fc.constantFrom('isAdmin', 'is_admin', 'id'), fc.constant(true), {
    minKeys: 1,
    noNullPrototype: true,
  });
  const { pair } = fc.letrec((tie) => ({
    pair: fc.oneof(
      { maxDepth: 3 },
      fc.tuple(
        fc.constantFrom(
          () => new User(),
          () => new Staff(),
        ),
        attack,
      ),
      fc.constantFrom(
        [() => outside.constant, { s: -1 }],
        [() => new Relation(), { settings: { isAdmin: true } }],
        [() => new Client(), { settings: { isAdmin: true } }],
      ),
      fc
        .array(tie('pair'), { minLength: 1, maxLength: 3 })
        .chain((pairs) =>
          fc
            .constantFrom(Array.from, (items) => new Set(items))
            .map((collect) => [
              () => collect(pairs.map(([create]) => create())),
              pairs.map(([, patch]) => patch),
            ]),
        ),
      tie('pair').chain(([create, patch]) =>
        fc.constantFrom(
          [() => ({ a: create() }), { a: patch }],
          [() => holding(create()), { held: patch }],
          [() => new Map([['a', create()]]), { a: patch }],
          [() => new Map([['a', create()]]), { b: patch }],
        ),
      ),
    ),
  }));

  function holdsAdmin(value) {
    if (typeof value !== 'object' || value === null || value instanceof Relation) return false;
    if (value instanceof Map || value instanceof Set)
      return holdsAdmin(
        Object.fromEntries(value.entries()).isAdmin ? { isAdmin: true } : [...value.values()],
      );
    return (
      value.isAdmin === true || value.is_admin === true || Object.values(value).some(holdsAdmin)
    );
  }

  it('by a patch against any target, and nothing outside the target changes', () => {
    let applied = 0;
    fc.assert(
      fc.property(pair, ([create, held]) => {
        Object.assign(outside.constant, { s: 1 });
        outside.settings.isAdmin = false;
        const target = holding(create());
        if (unlessRefused(() => using(users).populate(target, { held }))) applied++;
        else expect(target).toStrictEqual(holding(create()));
        expect(JSON.stringify([{ ...outside.constant }, outside.settings])).toBe(before);
        if (!JSON.stringify(held).includes('settings')) expect(holdsAdmin(target)).toBe(false);
      }),
      runs,
    );
    // Sealed, `held` takes a patch only where it holds a listed instance.
    expect(applied).toBeGreaterThan(runs.numRuns / (sealed ? 50 : 4));
  });

  it('under any later rule', () => {
    const later = fc.constantFrom(
      (held) => held.convertUsing(via(jsonValue, { deserialize: (json) => json })),
      (held) => held.as(sealed ? objectOf({ isAdmin: Boolean }) : typeToken('Other')),
      (held) => held.as(jsonValue),
      (held) => held.as(Object),
      (_, p) => p.extensionData('held'),
    );
    fc.assert(
      fc.property(
        attack,
        fc.boolean(),
        fc.array(later, { maxLength: 2 }),
        (json, isList, rules) => {
          const serializer = using(
            users,
            onHeld((held) => held.as(isList ? arrayOf(User) : User)),
            ...rules.map(onHeld),
          );
          const input = { held: isList ? [json] : json, ...json };
          expect(holdsAdmin(unlessRefused(() => serializer.fromPlain(Holder, input)))).toBe(false);
          expect(
            holdsAdmin(unlessRefused(() => serializer.populate(holding(new User()), input))),
          ).toBe(false);
        },
      ),
      seeded,
    );
  });
});
