import Ajv from 'ajv/dist/2020.js';
import { arrayOf, converter, hidden, nullable, objectOf, partialOf, policy } from 'json-policy';
import { addPolicyDocument } from 'json-policy/config';
import { describe, expect, it, vi } from 'vitest';
import {
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
  onBothBackEnds,
} from '../support/backends.js';

class Address {
  street = '';
  zip = 0;
}
class User {
  id = 1;
  firstName = 'default';
  born = null;
  role = 'user';
  passwordHash = '';
  address = new Address();
}
const addresses = policy(Address, (p) => p.fields({ street: String, zip: Number }));
const users = policy(User, (p) => {
  p.fields({
    id: Number,
    firstName: String,
    born: nullable(Date),
    role: String,
    passwordHash: hidden,
    address: Address,
  });
  p.property('id').ignore('deserialize');
  p.property('role').ignoreInputIf((_json, viewer) => !viewer.isAdmin);
  p.property('firstName').adjustUsing({ deserialize: (name = 'anonymous') => name.trim() });
});
const Changes = partialOf(User);

describe.each([false, true])('sealed: %s', (sealed) => {
  onBothBackEnds('partialOf', ({ create }) => {
    const api = (...policies) =>
      create({
        sealed,
        naming: 'snake_case',
        context: { isAdmin: false },
        policies: [addresses, users, ...policies],
      });

    it.each([
      [{}, {}],
      [
        { first_name: ' Ada ', born: null },
        { firstName: 'Ada', born: null },
      ],
      [{ born: '2024-03-04' }, { born: new Date('2024-03-04') }],
      [{ id: 2, role: 'admin', password_hash: 'x', passwordHash: 'x', other: 1 }, {}],
      [{ address: { street: 'a', zip: 1 } }, { address: make(Address, { street: 'a', zip: 1 }) }],
    ])('reads %j', (json, expected) => {
      expectRead(api(), Changes, json, expected);
      expectRead(api(), arrayOf(Changes), [json], [expected]);
    });

    it('goes by the caller, and leaves the whole type as it was', () => {
      const serializer = api();
      expectRead(
        serializer,
        Changes,
        { role: 'admin' },
        { role: 'admin' },
        { context: { isAdmin: true } },
      );
      expectRefusal(serializer, User, { role: 'admin' }, 'missing_member');
    });

    it.each([
      [{ first_name: null }, 'type_mismatch', '$.first_name'],
      [{ address: { zip: 1 } }, 'missing_member', '$.address.street'],
      [[], 'type_mismatch', '$'],
    ])('refuses %j', (json, code, path) => {
      expectRefusal(api(), Changes, json, code, path);
    });

    it('runs nothing that needs a whole model', () => {
      const never = vi.fn();
      const whole = policy(User, (p) => {
        p.constructUsing(never)
          .onDeserialized(never)
          .validateWith({ '~standard': { validate: never } });
        p.property('born').accessUsing({ set: never });
      });
      expectRead(api(whole), Changes, { born: null }, { born: null });
      expect(never).not.toHaveBeenCalled();
    });

    it.each([
      [
        'a condition that takes a target',
        policy(User, (p) =>
          p.property('born').ignoreInputIf((_json, _viewer, user) => user.id > 0),
        ),
      ],
      [
        'a nested model with a restricted member',
        policy(Address, (p) => p.property('zip').ignore('deserialize')),
      ],
      [
        "the type's converter",
        converter(User, { via: objectOf({}), deserialize: () => new User() }),
      ],
    ])('points to populate for %s, whatever is sent', (_title, item) => {
      expectPolicyError(() => api(item).deserialize(Changes, '{}'), /populate/);
    });

    it('does not mind a restricted nested model that is not read', () => {
      const locked = [
        policy(Address, (p) => p.property('zip').ignore()),
        policy(User, (p) => p.property('address').ignore('deserialize')),
      ];
      expectRead(api(...locked), Changes, { address: { street: 'a' } }, {});
    });

    it('has a schema that demands nothing but within nested objects', () => {
      const accepts = new Ajv({ strict: false, validateFormats: false }).compile(
        api().jsonSchema(Changes, { direction: 'deserialize' }),
      );
      expect(
        [{}, { first_name: 'a' }, { first_name: 1 }, { address: {} }].map((json) => accepts(json)),
      ).toEqual([true, true, false, false]);
    });

    it("takes a document's condition about the caller", () => {
      const serializer = api();
      const types = {
        User: { properties: { born: { ignoreInputIf: { unlessContext: { isAdmin: true } } } } },
      };
      addPolicyDocument(serializer, { types }, { types: { User } });
      expectRead(serializer, Changes, { born: null }, {});
    });

    it('needs the key of a related row', () => {
      const Post = objectOf({ author: User });
      const serializer = api(policy(Post, (p) => p.property('author').asRelation({ key: ['id'] })));
      expectRefusal(
        serializer,
        partialOf(Post),
        { author: { first_name: 'a' } },
        'missing_member',
        '$.author.id',
      );
      expect(serializer.fromPlain(partialOf(Post), { author: { id: 2 } })).toEqual({
        author: { id: 2 },
      });
    });

    it('takes nothing but a model', () => {
      expectPolicyError(
        () => api().deserialize(partialOf(arrayOf(User)), '[]'),
        /arrayOf\(partialOf/,
      );
    });
  });
});
