import fc from 'fast-check';
import { literal, objectOf, policy, recordOf, unionOf } from 'json-policy';
import { expect, it } from 'vitest';
import { seeded, spellings } from '../support/backends.js';
import { outcomeOf } from '../support/generated-models.js';
import { inBothModes } from '../support/modes.js';

/** Each keeps this caller from changing a stored value. A masked one comes back as its mask. */
const protections = {
  ignored: (property) => property.ignore(),
  'read-only': (property) => property.ignore('deserialize'),
  'shown again': (property) => property.ignore().include('serialize'),
  'by context': (property, spelled) =>
    property.ignoreInputIf(spelled((_json, viewer) => !viewer.isAdmin)),
  'by the stored row': (property, spelled) =>
    property.ignoreInputIf(spelled((_json, _viewer, row) => row.isLocked === true)),
  masked: (property) => property.redact(),
  'masked for guests': (property, spelled) =>
    property.redactIf(spelled((_value, _row, viewer) => !viewer.isAdmin)),
};

const Other = objectOf({ kind: literal('other'), note: String });

/** The ways in which a model can hold the next. */
const holders = {
  plainly: { type: (inner) => inner },
  'in a dictionary': { type: recordOf, key: 'key' },
  'in a union': { type: (inner) => unionOf(Other, inner) },
  'in a union with text': { type: (inner) => unionOf(String, inner) },
  adjusted: { rule: (property) => property.adjustUsing({ deserialize: (model) => model }) },
};

const levels = fc.array(
  fc.record({
    isClass: fc.boolean(),
    holder: fc.constantFrom(...Object.keys(holders)),
    protection: fc.constantFrom(...Object.keys(protections)),
    spelling: fc.constantFrom(...Object.keys(spellings)),
    sent: fc.subarray(['open', 'guarded', 'isLocked', 'note']),
  }),
  { minLength: 1, maxLength: 3 },
);

/** Nested models, a stored value, a patch that reaches each level, and what that patch may change. */
function build([{ isClass, holder, protection, spelling, sent }, ...deeper]) {
  const inner = deeper.length > 0 ? build(deeper) : undefined;
  const { type: holding = (type) => type, rule, key } = holders[holder];
  const child = (part) => inner && { child: key ? { [key]: inner[part] } : inner[part] };
  const fields = { open: String, guarded: String, isLocked: Boolean };
  if (inner) fields.child = holding(inner.type);
  const type = isClass ? class Model {} : objectOf(fields);
  const own = policy(type, (p) => {
    if (isClass) p.fields(fields);
    p.property('isLocked').ignore('deserialize');
    protections[protection](p.property('guarded'), spellings[spelling]);
    if (inner) rule?.(p.property('child'));
  });
  const offered = {
    open: 'new',
    guarded: protection.startsWith('masked') ? '***' : 'new',
    isLocked: false,
    note: 'new',
  };
  const row = (open, part) =>
    Object.assign(isClass ? new type() : {}, { open, guarded: 'old', isLocked: true }, child(part));
  return {
    type,
    policies: [own, ...(inner?.policies ?? [])],
    stored: row('old', 'stored'),
    before: row('old', 'before'),
    expected: row(sent.includes('open') ? 'new' : 'old', 'expected'),
    patch: { ...Object.fromEntries(sent.map((name) => [name, offered[name]])), ...child('patch') },
  };
}

inBothModes('a patch, over generated models', [], ({ create }) => {
  it('changes what its caller may set, and nothing else', () => {
    const property = fc.property(levels, fc.boolean(), (spec, isPerCall) => {
      const { type, policies, stored, before, expected, patch } = build(spec);
      const serializer = create({ policies: isPerCall ? [] : policies, onDoubt() {} });
      const call = { type, policies: isPerCall ? policies : [], context: { isAdmin: false } };
      const { error } = outcomeOf(() => serializer.populate(stored, JSON.stringify(patch), call));
      // A key of the union's other model asks for that model, and the patch is not a whole one.
      if (spec.some(({ sent }) => sent.includes('note')) && error?.code === 'type_mismatch')
        expect(stored).toStrictEqual(before);
      else expect([error, stored]).toStrictEqual([undefined, expected]);
    });
    fc.assert(property, seeded);
  });
});
