import {
  arrayOf,
  converter,
  jsonValue,
  mapOf,
  objectOf,
  optional,
  policy,
  recordOf,
  typeToken,
  unionOf,
} from 'json-policy';
import { expect, it } from 'vitest';
import { expectFailure, expectRead, expectRefusal, make } from '../support/backends.js';
import { ada, Admin, admins, User, whenSealed } from './models.js';

class Note {
  text = 'a';
  at = new Date(0);
}

whenSealed('reading', ({ using, sealed }) => {
  it('sets listed members only, and keeps no unknown one', () => {
    const input = { id: 2, name: 'bo', status: 'x', other: 1 };
    expectRead(sealed({ unknownMembers: 'keep' }), User, input, make(User, { id: 2, name: 'bo' }));
    expectRead(sealed({ unknownMembers: 'keep' }), objectOf({ id: Number }), input, { id: 2 });
    expectRefusal(sealed({ unknownMembers: 'reject' }), User, input, 'unknown_member', '$.other');
  });

  it('keeps unknown members by extensionData, but no field of the class', () => {
    const notes = policy(Note, (p) => p.fields({ text: String }).extensionData('rest'));
    expectRead(
      using(notes),
      Note,
      { text: 'b', at: 1, other: { a: 1 } },
      make(Note, { text: 'b', rest: { other: { a: 1 } } }),
    );
  });

  it.each([
    [Note, [], '$', 'Add policy(Note, (p) => p.fields({ … }))'],
    [typeToken('Row'), [], '$', 'Row has no list'],
    [unionOf(Note, jsonValue), [], '$', 'Note has no list'],
    [Note, [policy(Note, (p) => p.only('text'))], '$.text', "Add p.property('text').as(…)"],
    [Note, [policy(Note, (p) => p.only('at'))], '$.at', 'Note.at can be read, and has no type'],
    [Object, [], '$', 'No type is declared'],
    [objectOf({ more: Array }), [], '$.more[0]', 'No type is declared'],
  ])(
    'refuses what is undeclared, whatever the initial values: %#',
    (type, policies, path, line) => {
      const input = { text: 'b', at: '2024-03-04', more: [{}] };
      expect(
        expectRefusal(using(...policies), type, input, 'missing_policy', path).message,
      ).toContain(line);
    },
  );

  it('gives a converter with no via primitives only', () => {
    const notes = converter(Note, { deserialize: (text) => make(Note, { text }) });
    expectRead(using(notes), Note, 'b', make(Note, { text: 'b' }));
    expectRefusal(using(notes), Note, { text: 'b' }, 'type_mismatch', '$');
    const Row = objectOf({ a: String });
    expectRefusal(
      using(policy(Row, (p) => p.property('a').convertUsing({ deserialize: String }))),
      Row,
      { a: [] },
      'type_mismatch',
      '$.a',
    );
  });

  it('holds numbers to their digits', () => {
    expectFailure(
      () => using().deserialize(arrayOf(Number), '[9007199254740993]'),
      'type_mismatch',
      '$[0]',
    );
    expectFailure(
      () => using().deserialize(mapOf(Number, Number), '{"9007199254740993":1}'),
      'type_mismatch',
    );
  });

  it("takes no class for an ORM's record", () => {
    class Person {
      first = '';
      last = '';
      get fullName() {
        return `${this.first} ${this.last}`;
      }
      set fullName(name) {
        [this.first, this.last] = name.split(' ');
      }
      toJSON() {
        return { fullName: this.fullName };
      }
    }
    const people = policy(Person, (p) => p.fields({ first: String, last: String }));
    expectRead(using(people), Person, { first: 'a', last: 'b' }, make(Person, { fullName: 'a b' }));
  });

  it('reads streams and graphs by the list', async () => {
    const items = [];
    for await (const item of using().deserializeStream(User, [
      '[{"id":1,"name":"ada","status":"x"}]',
    ]))
      items.push(item);
    expect(items).toStrictEqual([new User()]);
    const text = '[{"$id":"1","id":1,"name":"ada","status":"x"},{"$ref":"1"}]';
    const [first, second] = using().deserialize(arrayOf(User), text, { cycles: 'preserve' });
    expect([first, first === second]).toStrictEqual([new User(), true]);
  });
});

whenSealed('patches', ({ using }) => {
  it('set what the declared type lists, and add members that the target lacks', () => {
    const type = objectOf({
      by: User,
      rows: arrayOf(objectOf({ id: Number, note: optional(String) })),
      tags: recordOf(String),
    });
    const target = { by: new Admin(), rows: [{ id: 1 }], tags: { a: 'a' }, other: 1 };
    const patch = {
      by: { name: 'bo', level: 1, status: 'x' },
      rows: [{ id: 1, note: 'n' }],
      tags: { a: null, b: 'b' },
      other: 2,
    };
    using(admins).populate(target, patch, { type });
    expect(target).toStrictEqual({
      by: make(Admin, { name: 'bo' }),
      rows: patch.rows,
      tags: { b: 'b' },
      other: 1,
    });
    expect(using(admins).populate(new Admin(), { level: 1 }).level).toBe(1);
  });

  it.each([
    [() => ({ text: 'a' }), [], '$'],
    [() => new Map([['text', 'a']]), [], '$'],
    [() => new Note(), [], '$'],
    [
      () => make(Note, { by: [new User()] }),
      [policy(Note, (p) => p.only('text', 'by').property('text').as(String))],
      '$.by',
    ],
  ])(
    'refuse what is undeclared, whatever the present values, and change nothing: %#',
    (target, policies, path) => {
      const given = target();
      expectFailure(
        () => using(...policies).populate(given, { text: 'b', by: [ada] }),
        'missing_policy',
        path,
      );
      expect(given).toStrictEqual(target());
    },
  );
});
