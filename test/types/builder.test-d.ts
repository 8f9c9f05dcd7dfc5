import {
  arrayOf,
  converter,
  converters,
  createSerializer,
  jsonValue,
  modifier,
  policy,
  policySet,
  Serializer,
  typeToken,
  type Policy,
} from 'json-policy';
import { addSerialization } from 'json-policy/tsyringe';
import { container } from 'tsyringe';
import { expectTypeOf, it } from 'vitest';

class User {
  name = '';
  nickname: string | null = null;
  createdAt = new Date();
  friends: User[] = [];
  settings: Record<string, unknown> = {};
  private secret = '';
}
const byRole = policy(User, (p) =>
  p
    .withContext<{ role: string }>()
    .property('name')
    .ignoreIf((_name, _user, viewer) => viewer.role !== 'admin'),
);
const byTenant = policy(User, (p) => p.withContext<{ tenant: number }>());
const plain = policy(User, (p) => {
  p.property('name').ignore();
});

it('checks property names', () => {
  policy(User, (p) => p.property((user) => user['secret']).ignore());
  // @ts-expect-error no such property
  policy(User, (p) => p.property('nmae'));
  // @ts-expect-error no such property
  policy(User, (p) => p.property((user) => user.nmae));
  // @ts-expect-error no such property
  policy(User, (p) => p.only('name', 'nmae'));
  // @ts-expect-error no such property
  policy(typeToken<{ id: number }>('Row'), (p) => p.properties('name'));
  // @ts-expect-error include needs names
  policy(User, (p) => p.allProperties().include());
  // @ts-expect-error a modifier cannot include
  modifier((property) => property.include());
  // @ts-expect-error no property is chosen
  policy(User, (p) => p.property('name').includeGetters().ignore());
});

it('takes abstract classes and private constructors', () => {
  abstract class Shape {
    area = 0;
  }
  class Id {
    private constructor(readonly value: number) {}
  }
  policy(Shape, (p) => p.property('area').ignoreIf((area) => area > 0));
  policy(Id, (p) => p.property('value').convertUsing((value) => expectTypeOf(value).toBeNumber()));
  policy(Function, (p) => p.passThrough());
});

it('takes generic helpers and unions', () => {
  const hideName = <T extends { name: string }>(Type: new () => T) =>
    policy(Type, (p) => p.property('name').ignore());
  expectTypeOf(hideName(User)).toEqualTypeOf<Policy>();
  const Payment = typeToken<{ iban: string } | { cvc: number }>('Payment');
  policy(Payment, (p) => p.property('cvc').convertUsing((cvc) => expectTypeOf(cvc).toBeNumber()));
});

it('checks converters and declared types', () => {
  policy(User, (p) =>
    p
      .property('createdAt')
      .convertUsing(
        (date) => date.getTime(),
        (ms) => new Date(ms),
      )
      .convertUsing(converters.unixSeconds)
      .as(Date)
      .property('nickname')
      .convertUsing((nickname) => nickname.length)
      .as(String)
      .property('friends')
      .as(arrayOf(User))
      .property('settings')
      .as(jsonValue),
  );
  converter(Number, converters.localeNumber('nl-BE'));
  converter(Date, { serialize: (date) => date.getTime(), deserialize: (ms) => new Date(ms) });
  // @ts-expect-error a string is no Date
  policy(User, (p) => p.property('name').convertUsing(converters.unixSeconds));
  // @ts-expect-error a string is no number
  policy(User, (p) => p.property('name').convertUsing((name: number) => name));
  // @ts-expect-error reading must give a Date
  policy(User, (p) => p.property('createdAt').convertUsing(String, (text) => text));
  // @ts-expect-error a string is no Date
  policy(User, (p) => p.property('name').as(Date));
  // @ts-expect-error a string is no Date
  converter(String, converters.dateOnly);
});

it('infers and checks the context', () => {
  expectTypeOf(byRole).toEqualTypeOf<Policy<{ role: string }>>();
  expectTypeOf(plain).toEqualTypeOf<Policy>();
  const serializer = createSerializer({ policies: [policySet('all', [byRole, plain]), byTenant] });
  serializer.serialize(1, { context: { role: 'admin', tenant: 1 } });
  // @ts-expect-error tenant is missing
  serializer.serialize(1, { context: { role: 'admin' } });
  // @ts-expect-error role is a string
  createSerializer({ policies: [byRole], context: { role: 1 } });
  // @ts-expect-error the call's own policy needs a role
  createSerializer().serialize(1, { policies: [byRole], context: {} });
  const child = createSerializer().with({ policies: [byRole] });
  // @ts-expect-error the child's policy needs a role
  child.serialize(1, { context: {} });
  // @ts-expect-error the context is unknown without withContext
  policy(User, (p) => p.property('name').ignoreIf((_name, _user, viewer) => viewer.role));
  const list: Policy[] = [plain];
  createSerializer({ policies: list }).serialize(1, { context: 'anything' });
  expectTypeOf(serializer).toExtend<Serializer>();
});

it('checks options', () => {
  // @ts-expect-error no such option
  createSerializer({ ignoreNulls: true });
  // @ts-expect-error no such naming
  createSerializer({ naming: 'snakecase' });
});

it('fits a container', () => {
  addSerialization(container, { policies: [byRole] });
  addSerialization(container, () => ({ naming: 'snake_case', policies: [byRole] }));
  expectTypeOf(container.resolve(Serializer).serialize(1, { context: { role: '' } })).toBeString();
});

it("pick takes the names of the property's model", () => {
  class Author {
    id = 1;
    name = '';
  }
  class Book {
    author: Author | string | null = null;
    editors: Author[] = [];
    byRole = new Map<string, Author[]>();
    byName: Record<string, Author> = {};
  }
  policy(Book, (p) => {
    p.property('author').pick('id', 'name');
    p.properties('editors', 'byRole', 'byName').pick('id');
    // @ts-expect-error no such property
    p.property('author').pick('nmae');
    // @ts-expect-error a name of the list, and not of its elements
    p.property('editors').pick('length');
    // @ts-expect-error a key of the dictionary
    p.property('byName').pick('ada');
  });
});
