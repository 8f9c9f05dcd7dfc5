import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { jsonValue, policy, SerializationError, typeToken } from 'json-policy';
import { expect, it, vi } from 'vitest';
import { expectFailure, expectPolicyError, make, seeded } from '../support/backends.js';
import { inBothModes, listed } from '../support/modes.js';

class Row {
  rowId = 0n;
  secret = 'SECRET';
}
const config = {
  naming: 'snake_case',
  policies: [policy(Row, (p) => p.property('secret').ignore())],
};
const lists = [listed(Row, { rowId: BigInt, secret: String })];
const row = (id) => make(Row, { rowId: BigInt(id) });
const textOf = (stream) => new Response(stream).text();

/** What an iterable gives, and the error that ends it. */
async function drain(iterable) {
  const items = [];
  try {
    for await (const item of iterable) items.push(item);
  } catch (error) {
    return { items, error };
  }
  return { items };
}

function cut(whole, sizes) {
  const chunks = [];
  for (let start = 0; start < whole.length;) {
    chunks.push(whole.slice(start, (start += sizes[chunks.length % sizes.length])));
  }
  return chunks;
}

inBothModes('writing streams', lists, ({ create, ifSealed }) => {
  const serializer = create(config);

  it.each([undefined, 2, '\t'])('an array with indent %j equals serialize', async (indent) => {
    for (const count of [0, 1, 200]) {
      const rows = Array.from({ length: count }, (_, id) => (id % 7 === 6 ? undefined : row(id)));
      const expected = serializer.serialize(rows, { indent });
      expect(await textOf(serializer.serializeStream(rows, { indent }))).toBe(expected);
      expect(
        await textOf(serializer.serializeStream(Readable.from(rows.filter(Boolean)), { indent })),
      ).toBe(serializer.serialize(rows.filter(Boolean), { indent }));
    }
  });

  it('NDJSON has one item on each line, whatever the indent', async () => {
    const stream = serializer
      .with({ indent: 2 })
      .serializeStream([{ ...row(1) }, row(2)], { format: 'ndjson', type: Row });
    expect(await textOf(stream)).toBe('{"row_id":"1"}\n{"row_id":"2"}\n');
    expect(await textOf(serializer.serializeStream([], { format: 'ndjson' }))).toBe('');
  });

  it('takes items only as they are wanted, and closes the source when cancelled', async () => {
    let taken = 0;
    const closed = vi.fn();
    function* endless() {
      try {
        for (;;) yield row(taken++);
      } finally {
        closed();
      }
    }
    const reader = serializer.serializeStream(endless()).getReader();
    await sleep(5);
    expect(taken).toBe(0);
    await reader.read();
    await sleep(5);
    expect(taken).toBe(64);
    await reader.cancel();
    expect(closed).toHaveBeenCalledOnce();
  });

  it('sends an awaited item at once, and can be cancelled while the next never comes', async () => {
    async function* stalling() {
      yield row(1);
      await new Promise(() => {});
    }
    const reader = serializer.serializeStream(stalling()).getReader();
    expect(Buffer.from((await reader.read()).value).toString()).toBe('[{"row_id":"1"}');
    const pending = reader.read();
    await sleep(1);
    await reader.cancel();
    expect((await pending).done).toBe(true);
  });

  it('fails at a bad item with its index, after the good ones, and never closes the array', async () => {
    const late = policy(typeToken('Late'), (p) =>
      p.matches((item) => 'lateValue' in item).fields({ lateValue: String }),
    );
    const closed = vi.fn();
    function* items() {
      try {
        yield* [row(1), { lateValue: Promise.resolve() }, row(3)];
      } finally {
        closed();
      }
    }
    const call = { policies: ifSealed(late) };
    const { items: chunks, error } = await drain(serializer.serializeStream(items(), call));
    expect(Buffer.concat(chunks).toString()).toBe('[{"row_id":"1"}');
    expect(error).toMatchObject({ code: 'unsupported_value', path: '$[1].late_value' });
    expect(closed).toHaveBeenCalledOnce();
  });

  it('refuses wrong arguments at once', () => {
    expectFailure(() => serializer.serializeStream('text'), 'unsupported_value');
    expectPolicyError(() => serializer.serializeStream([], { format: 'jsonl' }), /'ndjson'/);
    expectFailure(() => serializer.deserializeStream(Row, {}), 'type_mismatch');
  });
});

inBothModes('reading streams', lists, ({ create }) => {
  const serializer = create(config);
  const read = (source, call?, type = Row) =>
    drain(serializer.deserializeStream(type, source, call));

  it('takes web streams, Node.js streams and iterables, with exact integers', async () => {
    const text = '[{"row_id":9007199254740993,"secret":"x"}]';
    const web = () => new Response(text).body;
    const withoutIterator = ((stream) => ({ getReader: () => stream.getReader() }))(web());
    for (const source of [
      web(),
      withoutIterator,
      Readable.from([Buffer.from(text)]),
      [...text],
      text,
    ]) {
      expect(await read(source)).toStrictEqual({ items: [row('9007199254740993')] });
    }
  });

  it('gives the same items wherever the chunks are cut, in any encoding', async () => {
    const item = fc
      .oneof(
        fc.json({ maxDepth: 2, stringUnit: 'grapheme' }),
        fc.constantFrom('"\\\\"', '"\\"],"', '"😀"'),
      )
      .map((text) => JSON.parse(text));
    const encode = fc.constantFrom(
      (text) => text,
      (text) => `\ufeff${text}`,
      (text) => Buffer.from(text),
      (text) => Buffer.from(`\ufeff${text}`),
      (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    );
    const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 4 });
    await fc.assert(
      fc.asyncProperty(
        fc.array(item, { maxLength: 4 }),
        encode,
        sizes,
        fc.nat(2),
        async (items, encoded, lengths, indent) => {
          const array = JSON.stringify(items, null, indent);
          const lines = items
            .map((one) => JSON.stringify(one))
            .join(['\n', '\r\n', '\n\n'][indent]);
          expect(await read(cut(encoded(array), lengths), {}, jsonValue)).toEqual({ items });
          expect(await read(cut(encoded(lines), lengths), { format: 'ndjson' }, jsonValue)).toEqual(
            { items },
          );
        },
      ),
      seeded,
    );
  });

  it('reads a lenient array', async () => {
    const text = `// it's [a list\n[ {a: ']', /* } */ b: [1,],}, 2/**/, 'x\\'' // ,\n , ] /* end */`;
    for (const size of [1, 3, 1000]) {
      expect(await read(cut(text, [size]), { lenient: true }, jsonValue)).toEqual({
        items: [{ a: ']', b: [1] }, 2, "x'"],
      });
    }
  });

  const good = '{"row_id":1}';

  it.each([
    [`[${good},{"row_id":true}]`, {}, { code: 'type_mismatch', path: '$[1].row_id' }],
    [`[${good},\n {"row_id":?}]`, {}, { code: 'invalid_json', line: 2, column: 12 }],
    [`[${good} ${good}]`, {}, { code: 'invalid_json', line: 1, column: 15 }],
    [`[${good},]`, {}, { message: expect.stringMatching(/trailing comma/) }],
    [`[${good},,]`, {}, { code: 'invalid_json' }],
    [`[${good}, // c\n]`, {}, { message: expect.stringMatching(/comment/) }],
    [`[${good},{"row`, {}, { message: expect.stringMatching(/truncated/) }],
    [`[${good}`, {}, { message: expect.stringMatching(/truncated/) }],
    [`[${good}] x`, {}, { message: expect.stringMatching(/end of the input/) }],
    [`[${good},${'['.repeat(5000)}`, {}, { code: 'limit_exceeded' }],
    [`[${good},{"row_id":1111}]`, { maxInputLength: good.length }, { code: 'limit_exceeded' }],
    [Buffer.from(`[${good},{"é":1}]`, 'latin1'), {}, { code: 'invalid_encoding' }],
    [`${good}\n\n{oops}\n`, { format: 'ndjson' }, { code: 'invalid_json', line: 3, column: 2 }],
    [
      `${good}\n${' '.repeat(99)}`,
      { format: 'ndjson', maxInputLength: good.length },
      { code: 'limit_exceeded' },
    ],
    [
      Buffer.from(`${good}\n"é`).subarray(0, -1),
      { format: 'ndjson' },
      { code: 'invalid_encoding' },
    ],
  ])('bad input %# fails with its index, after the good item', async (input, call, expected) => {
    for (const size of [1, 10_000]) {
      const { items, error } = await read(cut(input, [size]), call);
      expect(items).toEqual([row(1)]);
      expect(error).toBeInstanceOf(SerializationError);
      expect(error).toMatchObject({ path: '$[1]', ...expected });
    }
  });

  it.each([
    ['', /empty/],
    ['<html>', /HTML/],
    [good, /ndjson/],
  ])('%j is no array', async (input, cause) => {
    expect((await read([input])).error.message).toMatch(cause);
  });

  it('takes chunks only as items are wanted, and cancels the source when left', async () => {
    let pulled = 0;
    const cancel = vi.fn();
    const pull = (controller) => controller.enqueue(`${pulled++ === 0 ? '[' : ','}${good}`);
    for await (const item of serializer.deserializeStream(
      Row,
      new ReadableStream({ pull, cancel }, { highWaterMark: 0 }),
    )) {
      expect(item).toEqual(row(1));
      await sleep(5);
      break;
    }
    expect(pulled).toBe(1);
    expect(cancel).toHaveBeenCalledOnce();
  });

  it("passes on a source's own error", async () => {
    const error = new Error('connection reset');
    async function* failing(first) {
      yield first;
      throw error;
    }
    expect(await read(failing(`[${good}`))).toEqual({ items: [row(1)], error });
    expect((await drain(serializer.serializeStream(failing(row(1))))).error).toBe(error);
  });
});
