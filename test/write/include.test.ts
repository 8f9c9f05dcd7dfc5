import { createSerializer, hidden, partialOf, policy, typeToken } from 'json-policy';
import { addPolicyDocument } from 'json-policy/config';
import { expect, it } from 'vitest';
import { expectPolicyError } from '../support/backends.js';
import { inBothModes } from '../support/modes.js';

inBothModes('include() with a direction', [], ({ using }) => {
  const Row = typeToken('Row');
  const list = { id: Number, role: String };
  const including = (direction) =>
    policy(Row, (p) => p.property('role').as(String).include(direction));
  const passing = (serializer) => ({
    serialize: serializer.toPlain({ id: 1, role: 'admin' }, { type: Row }).role === 'admin',
    deserialize: 'role' in serializer.fromPlain(Row, { id: 1, role: 'admin' }),
  });

  it.each([
    ['ignore()', (p) => p.fields(list).property('role').ignore()],
    ['hidden', (p) => p.fields({ id: Number, role: hidden })],
    ['a list', (p) => p.fields({ id: Number }, { rest: 'hidden' })],
    ['only', (p) => p.fields(list).only('id')],
    [
      'two conditions',
      (p) =>
        p
          .fields(list)
          .property('role')
          .ignoreIf(() => true)
          .ignoreInputIf(() => true),
    ],
    [
      'a mask and a restriction',
      (p) => p.fields(list).property('role').redact().ignore('deserialize'),
    ],
    [
      "an adapter's list",
      (p) => p.generated({ list: 'named' }).only('id').property('id').as(Number),
    ],
  ])('undoes %s for that direction alone', (_title, define) => {
    const base = policy(Row, define);
    expect(passing(using(base, including('serialize')))).toEqual({
      serialize: true,
      deserialize: false,
    });
    expect(passing(using(base).with({ policies: [including('deserialize')] }))).toEqual({
      serialize: false,
      deserialize: true,
    });
    expect(passing(using(base, including('serialize'), including('deserialize')))).toEqual({
      serialize: true,
      deserialize: true,
    });
  });

  it('opens a foreign key only for input', () => {
    const Post = typeToken('Post');
    const key = policy(Post, (p) => p.fields({ orgId: Number }).property('orgId').asRelation());
    const read = (direction) =>
      using(
        key,
        policy(Post, (p) => p.property('orgId').include(direction)),
      ).fromPlain(partialOf(Post), { orgId: 2 });
    expect([read('serialize'), read('deserialize')]).toEqual([{}, { orgId: 2 }]);
  });

  it.each(['serialize', 'deserialize'])('cannot undo a lock: %s', (direction) => {
    const locked = policy(Row, (p) => p.fields(list).property('role').ignore().lock());
    expectPolicyError(() => using(locked, including(direction)).validate(), /locked/);
  });

  it('is given by a policy document, and shown by explain', () => {
    const serializer = using(policy(Row, (p) => p.fields(list).property('role').ignore()));
    addPolicyDocument(
      serializer,
      { types: { Row: { properties: { role: { include: 'serialize' } } } } },
      { types: { Row } },
    );
    expect(passing(serializer)).toEqual({ serialize: true, deserialize: false });
    expect(serializer.explain(Row).properties[1]).toMatchObject({
      written: 'always',
      read: 'never',
    });
    expect(String(serializer.explain(Row))).toContain('overridden by include("serialize")');
  });
});

it('include() refuses any other text', () => {
  expectPolicyError(
    () => policy(Object, (p) => p.property('a').include('write')),
    /include\(\): expected one of/,
  );
});

it("without sealed, include('serialize') on an accessor's backing field leaves it closed for input", () => {
  class Account {
    _role = 'user';
    get role() {
      return this._role;
    }
  }
  const serializer = createSerializer({
    policies: [
      policy(Account, (p) => p.property('role').ignore().property('_role').include('serialize')),
    ],
  });
  expect(serializer.serialize(serializer.fromPlain(Account, { _role: 'admin' }))).toBe(
    '{"_role":"user"}',
  );
});
