// Random models that combine the rules, and values for them. A value is made from two streams of
// numbers, so that a test can change all that is hidden from a guest and nothing else.
import fc from 'fast-check';
import {
  arrayOf,
  converter,
  hidden,
  literal,
  nullable,
  objectOf,
  optional,
  policy,
  recordOf,
  typeToken,
  unionOf,
} from 'json-policy';

const hidings = [
  'listed as hidden',
  'ignore',
  'for guests',
  'if private',
  'if private, by a helper',
  'redact',
  'redact for guests',
];
const forms = [
  'String',
  'Number',
  'Date',
  'nullable',
  'optional',
  'model',
  'list',
  'record',
  'union',
  'tagged union',
];
const extras = [
  'ignoreNull',
  'ignoreDefault',
  'ignoreEmpty',
  'rename',
  'nest',
  'nullAs',
  'order',
  'pick',
  'converted copy',
  'adjusted copy',
  'computed copy',
];
/** Ways in which an application that has yet to be sealed differs from one that is. */
const lapses = [
  'no list',
  'no type',
  'wrong type',
  'partial row',
  'subclass',
  'undeclared copy',
  'coincidence',
  'twin',
  'no boolean',
  'flattening toJSON',
];

const sometimes = (choices, weight) =>
  fc.oneof(
    { arbitrary: fc.constant(undefined), weight },
    { arbitrary: fc.constantFrom(...choices), weight: 2 },
  );

const member = fc.record({
  form: fc.constantFrom(...forms),
  hiding: sometimes(hidings, 2),
  extras: fc.subarray(extras, { maxLength: 2 }),
});

export const specs = (withLapses = false) =>
  fc.record({
    models: fc.array(
      fc.record({
        sort: fc.constantFrom('class', 'token', 'toJSON', 'subtypes', 'converter', 'flattened'),
        members: fc.array(member, { minLength: 1, maxLength: 4 }),
        lapse: withLapses ? sometimes(lapses, 4) : fc.constant(undefined),
      }),
      { minLength: 1, maxLength: 3 },
    ),
    options: fc.record(
      {
        naming: fc.constantFrom('snake_case', 'PascalCase'),
        ignoreNull: fc.boolean(),
        ignoreEmpty: fc.boolean(),
      },
      { requiredKeys: [] },
    ),
  });

export const numbers = fc.array(fc.nat(999), { minLength: 23, maxLength: 23 });

function chooser(stream) {
  let at = 0;
  return (...choices) =>
    choices[(stream[at % stream.length] + Math.floor(at++ / stream.length)) % choices.length];
}

const names = ['status', 'ownerId', 'title', 'price'];
const isPrivate = (owner) => owner.visibility === 'private';

/** A callback that returns a promise is refused, whatever that is for. */
function copyOf(value) {
  if (Array.isArray(value)) return value.map(copyOf);
  if (value instanceof Promise) return null;
  return value?.visibility ? { ...value } : value;
}

/**
 * The types and policies of a spec, and what makes its values. `calls` counts the runs of callbacks.
 *
 * @param wrap Gives what stands for each callback.
 */
export function build({ models, options }, wrap = (callback) => callback) {
  const calls = { count: 0 };
  const counted = (callback) => wrap((...given) => (calls.count++, callback(...given)));
  const built = [];
  const policies = [];
  const [Cat, Dog] = ['cat', 'dog'].map((kind) =>
    objectOf({ kind: literal(kind), [`${kind}Name`]: String }),
  );

  function typeOf(form, inner) {
    const model = inner?.type ?? objectOf({ title: String });
    return {
      String,
      Number,
      Date,
      nullable: nullable(Number),
      optional: optional(String),
      model,
      list: arrayOf(model),
      record: recordOf(model),
      union: unionOf(String, model),
      'tagged union': unionOf(Cat, Dog),
    }[form];
  }

  function addRules(p, name, { form, hiding, extras: given }, type, lapse) {
    const property = p.property(name);
    const isGuest =
      lapse === 'no boolean' ? (viewer) => (viewer.isAdmin ? 0 : 1) : (viewer) => !viewer.isAdmin;
    if (hiding === 'ignore' || (hiding === 'listed as hidden' && lapse)) property.ignore();
    if (hiding === 'for guests')
      property.ignoreIf(wrap((_value, _owner, viewer) => (calls.count++, isGuest(viewer))));
    if (hiding === 'if private')
      property.ignoreIf(wrap((_value, row) => (calls.count++, row.visibility === 'private')));
    if (hiding === 'if private, by a helper')
      property.ignoreIf(wrap((_value, row) => (calls.count++, isPrivate(row))));
    if (hiding === 'redact') property.redact();
    if (hiding === 'redact for guests')
      property.redactIf(wrap((_value, _owner, viewer) => isGuest(viewer)));
    for (const extra of given) {
      if (extra.startsWith('ignore')) property[extra]();
      if (extra === 'rename') property.rename(`${name}X`);
      if (extra === 'nest') property.rename([`${name}Box`, name]);
      if (extra === 'nullAs') property.nullAs('none');
      if (extra === 'order') property.order(-1);
      if (extra === 'pick' && form === 'model') property.pick('status', 'title');
      if (hiding === 'listed as hidden' || !['model', 'list'].includes(form)) continue;
      if (extra === 'converted copy')
        property.convertUsing({ via: type, serialize: counted(copyOf) });
      if (extra === 'adjusted copy') property.adjustUsing({ serialize: counted(copyOf) });
      if (extra === 'computed copy' && !hiding) {
        const computed = p.computed(
          `${name}Copy`,
          counted((owner) => copyOf(owner[name])),
        );
        if (lapse !== 'undeclared copy') computed.as(type);
      }
    }
  }

  for (const [index, { sort, members, lapse }] of models.entries()) {
    const inner = built.at(-1);
    class Model {
      visibility = 'public';
    }
    class Special extends Model {
      kind = 'special';
      rank = 1;
    }
    if (sort === 'toJSON' || lapse === 'flattening toJSON') {
      Model.prototype.toJSON = function () {
        calls.count++;
        const shown = lapse === 'flattening toJSON' ? copyOf : (value) => value;
        return Object.fromEntries(Object.entries(this).map(([key, value]) => [key, shown(value)]));
      };
    }
    const type = sort === 'token' ? typeToken(`Token${index}`) : Model;
    const types = members.map(({ form }) => typeOf(form, inner));
    const list = Object.fromEntries(
      members.map(({ hiding }, at) => [
        names[at],
        hiding === 'listed as hidden' ? hidden : types[at],
      ]),
    );
    const Place = objectOf({ [`zip${index}`]: String, [`door${index}`]: hidden });
    policies.push(
      policy(type, (p) => {
        if (lapse === 'no type') p.only(...Object.keys(list), 'visibility');
        else if (lapse !== 'no list')
          p.fields({ ...list, visibility: String, ...(sort === 'flattened' && { place: Place }) });
        members.forEach((one, at) => addRules(p, names[at], one, types[at], lapse));
        if (sort === 'flattened') p.property('place').flatten();
        if (sort === 'subtypes')
          p.subtypes({ plain: Model, special: Special }, { discriminator: 'kind' });
        const state = p.computed(
          'state',
          counted(() => ({ status: 'a' })),
        );
        if (lapse !== 'coincidence') state.as(objectOf({ status: String }));
      }),
      policy(Special, (p) => p.fields({ rank: Number })),
    );
    const Wire = objectOf({ visibility: String, state: optional(String) });
    if (sort === 'converter')
      policies.push(converter(Model, { via: Wire, serialize: counted(copyOf) }));

    function valueOf(form, choose, secret) {
      const model = () =>
        inner?.make(choose, secret) ?? { title: 't', unlisted: secret('SECRET', 1) };
      const kind = choose('cat', 'dog');
      return {
        String: () => choose('a', 'b', ''),
        Number: () => choose(0, 1, 500),
        Date: () => new Date(choose(0, 1000)),
        nullable: () => choose(null, 0, 2),
        optional: () => choose(undefined, 'a'),
        model,
        list: () =>
          choose(
            () => [],
            () => [model(), model()],
          )(),
        record: () => ({ someKey: model() }),
        union: () => choose(() => 'a', model)(),
        'tagged union': () => ({ kind, [`${kind}Name`]: 'a', unlisted: secret('SECRET', 'a') }),
      }[form]();
    }

    /** @param secret Chooses all that a guest cannot see. */
    function make(choose, secret) {
      const isSpecial = (sort === 'subtypes' || lapse === 'subclass') && choose(true, false);
      const value = sort === 'token' ? {} : isSpecial ? new Special() : new Model();
      if (sort === 'subtypes' && !isSpecial) value.kind = 'plain';
      value.visibility = choose('public', 'private');
      members.forEach(({ form, hiding }, at) => {
        const isHidden = hiding && (!hiding.startsWith('if private') || isPrivate(value));
        // That a masked member is absent shows, as that of any other does.
        const others = hiding?.startsWith('redact') ? [] : [undefined];
        value[names[at]] = isHidden
          ? secret(
              'SECRET',
              'a',
              0,
              null,
              '',
              500,
              [],
              { note: 'SECRET' },
              Promise.resolve('SECRET'),
              ...others,
            )
          : valueOf(form, choose, secret);
      });
      if (sort === 'flattened')
        value.place = { [`zip${index}`]: 'z', [`door${index}`]: secret('SECRET', 2) };
      if (secret(true, false)) value.unlisted = secret('SECRET', value, 'a');
      if (lapse === 'wrong type') value.status = choose(1, 'a', { a: 1 }, [1], new Date(0));
      if (lapse === 'partial row') delete value[choose('visibility', 'status')];
      if (lapse === 'twin') value.owner_id = value.ownerId;
      return value;
    }
    built.push({ type, make });
  }

  const { type, make } = built.at(-1);
  return {
    config: { ...options, policies },
    type,
    calls,
    valueFrom: (visible, secret) => make(chooser(visible), chooser(secret)),
  };
}

/** The result of a call, or all that its error tells. */
export function outcomeOf(call) {
  try {
    return { result: call() };
  } catch ({ code, path, message }) {
    return { error: { code, path, message } };
  }
}

/** Input with each member of the output, and with more that no list has. */
export function withUnlisted(json) {
  if (Array.isArray(json)) return json.map(withUnlisted);
  if (typeof json !== 'object' || json === null) return json;
  const members = Object.fromEntries(
    Object.entries(json).map(([key, one]) => [key, withUnlisted(one)]),
  );
  return 'someKey' in json
    ? members
    : { ...members, unlisted: 'INJECTED', Unlisted: { a: 'INJECTED' } };
}
