import { hidden, objectOf, unionOf } from 'json-policy';
import { it } from 'vitest';
import { expectFailure, expectJson, onBothBackEnds } from '../support/backends.js';

onBothBackEnds('a union of lists with no tag, sealed', ({ create }) => {
  const type = unionOf(
    objectOf({ id: Number, card: String, pin: hidden }),
    objectOf({ id: Number, iban: String }),
  );

  it.each([
    [
      { id: 1, card: 'c', pin: 'SECRET' },
      { id: 1, card: 'c' },
    ],
    [
      { id: 1, iban: 'i', pin: 'SECRET' },
      { id: 1, iban: 'i' },
    ],
  ])('goes by the members that a value has (%#)', (value, json) => {
    expectJson(create({ sealed: true }), value, json, { type });
  });

  it('refuses a value that has those of neither', () => {
    expectFailure(() => create({ sealed: true }).serialize({ id: 1 }, { type }), 'type_mismatch');
  });
});
