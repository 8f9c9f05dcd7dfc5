import { createContext, runInContext } from 'node:vm';
import { arrayOf, converter, converters, mapOf, policy } from 'json-policy';
import { expect, it, onTestFinished, vi } from 'vitest';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  expectRead,
  onBothBackEnds,
} from '../support/backends.js';

const realm = createContext();
const foreign = (source) => runInContext(`(${source})`, realm);

onBothBackEnds('values of another realm', ({ create, using }) => {
  it('get the converters and policies of our built-ins', () => {
    const serializer = using(
      converter(Date, converters.unixSeconds),
      converter(RegExp, { serialize: (pattern) => pattern.source }),
      converter(Set, { serialize: (set) => set.size }),
      policy(Error, (p) => p.property('path').ignore().property('message')),
      policy(Object, (p) => p.property('token').ignore()),
    );
    const source = `[new Date(5000), /a/, new Set([7]), { token: 1, id: 2 }, new Number(3),
      new Map([['k', new (class extends Date {})(1000)]]), Uint8Array.of(1),
      Object.assign(new TypeError('m'), { path: 'SECRET' })]`;
    expectJson(serializer, foreign(source), [
      5,
      'a',
      1,
      { id: 2 },
      3,
      { k: 1 },
      'AQ==',
      { message: 'm' },
    ]);
  });

  it('may be the classes that rules name', () => {
    const [ForeignDate, ForeignNumber, ForeignError] = foreign('[Date, Number, Error]');
    const serializer = using(
      converter(ForeignDate, converters.unixSeconds),
      converter(ForeignNumber, { serialize: (number) => -number }),
      policy(ForeignError, (p) => p.property('path').ignore()),
    );
    expectJson(
      serializer,
      [new Date(5000), 1, Object.assign(new Error(), { path: 1 })],
      [5, -1, {}],
    );
    expectRead(
      serializer,
      mapOf(ForeignNumber, ForeignDate),
      { 1: 5 },
      new Map([[1, new Date(5000)]]),
    );
    expectRead(create(), arrayOf(foreign('String')), ['a'], ['a']);
  });

  it.each([{}, { strict: true }])('take patches under %j', (options) => {
    const target = foreign(
      `{ tags: ['a'], at: new Date(0), seen: new Set([1]), by: new Map([['a', 1]]) }`,
    );
    create(options).populate(target, '{"tags":["b"],"at":"2024-03-04","seen":[2],"by":{"b":2}}');
    expectJson(create(), target, {
      tags: ['b'],
      at: '2024-03-04T00:00:00.000Z',
      seen: [2],
      by: { a: 1, b: 2 },
    });
  });

  it('serve as input', () => {
    expect(create().deserialize(Number, foreign('Uint8Array.of(55).buffer'))).toBe(7);
    expect(create().fromPlain(arrayOf(Date), foreign('[new Date(1)]'))).toStrictEqual([
      new Date(1),
    ]);
  });

  it('include the Date of fake timers', () => {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    const serializer = using(converter(Date, converters.unixSeconds));
    expect(create().deserialize(Date, '"1970-01-02"').getTime()).toBe(86_400_000);
    expectJson(serializer, [new Date(5000), foreign('new Date(6000)')], [5, 6]);
  });

  it('are refused as promises', () => {
    const promise = foreign('Promise.resolve({})');
    expectPolicyError(() => create().serialize(1, { context: promise }), /promise/);
    expectPolicyError(() => policy(Object, () => promise), /async/);
    expectFailure(() => create().serialize({ promise }), 'unsupported_value');
    expectFailure(() => create().fromPlain(Object, { promise }), 'unsupported_value');
  });

  it("keep a class of their own that has a built-in's name", () => {
    const own = foreign('new (class Date { day = 1 })()');
    expectJson(using(converter(Date, converters.unixSeconds)), own, { day: 1 });
  });
});
