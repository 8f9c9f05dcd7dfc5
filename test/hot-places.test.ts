// A hot place runs generated code for what it has met. Whatever comes next must still get its own rules.
import { arrayOf, converter, createSerializer, policy, typeToken } from 'json-policy';
import { describe, expect, it } from 'vitest';
import { expectFailure, make } from './support/backends.js';

const repeated = (items) => Array(300).fill(items).flat();
const isGenerated = () => /eval at/.test(new Error().stack.split('\n')[3]);

class Shape {}
class Circle extends Shape {
  size = 1;
}
class Square extends Shape {
  size = 2;
}
class Drawing {
  shapes = [];
}

describe.each(['never', 'auto', 'always'])('a hot place (compile: %s)', (compile) => {
  const using = (...policies) => createSerializer({ compile, policies });
  const subtypes = policy(Shape, (p) => p.subtypes({ circle: Circle, square: Square }));
  const drawings = policy(Drawing, (p) => p.property('shapes').as(arrayOf(Shape)));

  it('tells more classes apart than it remembers, whatever their constructor says', () => {
    const classes = Array.from({ length: 20 }, () => class extends Circle {});
    for (const Class of classes) Class.prototype.constructor = Circle;
    const serializer = using(
      ...classes.map((Class, at) => policy(Class, (p) => p.property('size').rename(`s${at}`))),
    );
    expect(serializer.toPlain(repeated(classes.map((Class) => new Class())))).toEqual(
      repeated(classes.map((_, at) => ({ [`s${at}`]: 1 }))),
    );
  });

  it('asks the guards about each object, but not that of a declared type', () => {
    const [A, B] = ['A', 'B'].map(typeToken);
    const serializer = using(
      policy(A, (p) =>
        p
          .matches((row) => row.kinds.includes('a'))
          .property('a')
          .ignore(),
      ),
      policy(B, (p) =>
        p
          .matches((row) => row.kinds?.match(/b/))
          .property('b')
          .ignore(),
      ),
    );
    const rows = ['', 'a', 'b', 'ab'].map((kinds) => ({ kinds, a: 1, b: 2 }));
    const shown = [rows[0], { kinds: 'a', b: 2 }, { kinds: 'b', a: 1 }, { kinds: 'ab' }];
    expect(serializer.toPlain([...repeated([rows[0]]), ...repeated(rows)]).slice(-4)).toEqual(
      shown,
    );
    expect(serializer.toPlain(repeated([{ a: 1 }]), { type: A })).toEqual(repeated([{}]));
    expectFailure(
      () => serializer.serialize([...repeated(rows), {}]),
      'callback_failed',
      '$[1200]',
    );
  });

  it("follows each call's own layer, guards included", () => {
    const serializer = using(subtypes, drawings);
    const drawing = make(Drawing, { shapes: repeated([new Circle(), new Square()]) });
    const text = serializer.serialize(drawing).replaceAll(/\d/g, '9');
    const byClass = policy(Square, (p) => p.property('size').ignore());
    const byGuard = policy(typeToken('Large'), (p) => p.matches(({ size }) => size > 1).only('id'));
    const lastOf = (...policies) => [
      serializer.toPlain(drawing, { policies }).shapes.at(-1).size,
      serializer.deserialize(Drawing, text, { policies }).shapes.at(-1).size,
    ];
    for (let round = 0; round < 3; round++) {
      expect([lastOf(), lastOf(byClass), lastOf(byGuard)]).toEqual([
        [2, 9],
        [undefined, 2],
        [undefined, 9],
      ]);
    }
  });

  it('still refuses a wrong tag, a second tag and a missing member', () => {
    const serializer = using(
      subtypes,
      policy(Circle, (p) => p.property('size').required()),
    );
    const read = (last) => () =>
      serializer.deserialize(
        arrayOf(Shape),
        JSON.stringify([...repeated([{ $type: 'circle', size: 1 }]), last]),
        { caseInsensitive: true },
      );
    expectFailure(read({ $type: 'other', size: 1 }), 'unknown_subtype', '$[300].$type');
    expectFailure(read({ $type: 'circle', $TYPE: 'square' }), 'name_conflict');
    expectFailure(read({ $type: 'circle' }), 'missing_member', '$[300].size');
  });

  it('calls guards, conditions and converters straight from generated code', () => {
    const last = {};
    const noting = (name, result) => () => ((last[name] = isGenerated()), result);
    const serializer = using(
      subtypes,
      converter(Square, { serialize: noting('converter', 1) }),
      policy(typeToken('None'), (p) => p.matches(noting('matches', false))),
      policy(Circle, (p) => {
        p.property('size').ignoreIf(noting('ignoreIf', false)).redactIf(noting('redactIf', false));
        p.property('size')
          .convertUsing(noting('convertUsing', 1))
          .ignoreInputIf(noting('ignoreInputIf', false));
        p.computed('area', noting('computed', 1));
      }),
    );
    serializer.serialize(repeated([new Circle(), new Square()]));
    serializer.deserialize(arrayOf(Shape), serializer.serialize(repeated([new Circle()])));
    expect(Object.values(last)).toEqual(Array(7).fill(compile !== 'never'));
  });
});
