// The builder's rules, as far as their arguments are data.
import { hidden, type Naming, type PolicyBuilder, type PropertyBuilder } from '../index.js';
import { namingConventions, type Direction } from '../internals.js';
import {
  anything,
  choice,
  dictionary,
  either,
  flag,
  keyed,
  list,
  mapped,
  number,
  pair,
  record,
  text,
  type Entry,
  type Form,
  type Place,
} from './forms.js';
import {
  condition,
  conversion,
  forInput,
  namedCondition,
  scalar,
  typeForm,
  unlessContext,
} from './names.js';

type Model = Record<string, unknown>;
type Property = PropertyBuilder<Model, unknown, unknown>;

/** The policy of one type, as it is being made. */
export interface Draft {
  readonly builder: PolicyBuilder<Model>;
  /** Throws unless the type has this property. */
  known(name: string, place: Place): string;
  /** Throws unless the type that is declared for a property has these. */
  checkPick(owner: string, names: readonly Named[]): void;
  convertUsing(conversion: object): void;
}

export interface Named {
  readonly name: string;
  readonly place: Place;
}

type PropertyRule = (property: Property, draft: Draft, name: string | undefined) => unknown;
export type TypeRule = (draft: Draft) => unknown;

export const direction = choice('serialize', 'deserialize');
export const naming = choice(...namingConventions) as Form<Naming>;
export const unknownMembers = choice('ignore', 'keep', 'reject');
const named = mapped(text, (name, place): Named => ({ name, place }));

function rule<Given>(
  form: Form<Given>,
  give: (property: Property, given: Given) => unknown,
): Form<PropertyRule> {
  return mapped(form, (given) => (property) => give(property, given));
}

/** `false` gives no rule, so that one can be switched off in place. */
function unlessOff<Given, Rule>(
  form: Form<Given | false>,
  make: (given: Given) => Rule,
): Form<Rule | undefined> {
  return mapped(form, (given) => (given === false ? undefined : make(given)));
}

function switches<Method extends string, Rule>(
  methods: readonly Method[],
  make: (method: Method) => Rule,
): Record<string, Form<Rule | undefined>> {
  return Object.fromEntries(methods.map((method) => [method, unlessOff(flag, () => make(method))]));
}

function inForce<Rule>(form: Form<Entry<Rule | undefined>[]>): Form<Entry<Rule>[]> {
  return mapped(form, (rules) =>
    rules.filter((one): one is Entry<Rule> => one.value !== undefined),
  );
}

/** Whoever writes "true" or "yes" must not be sent to 'serialize', which leaves the property writable. */
const flagOrDirection: Form<boolean | Direction> = {
  ...either(flag, direction),
  expected: "true, false, 'serialize' or 'deserialize'",
  fits: (value) =>
    typeof value === 'boolean' || (typeof value === 'string' && /^(de)?s/i.test(value)),
};

const maskedCondition = either(
  mapped(namedCondition, (when) => ({ when, mask: undefined })),
  {
    ...mapped(
      record({ unlessContext, mask: text }, 'unlessContext'),
      ({ unlessContext: when, mask }) => ({ when, mask }),
    ),
    fits: (value: unknown) =>
      typeof value === 'object' && value !== null && 'unlessContext' in value,
  },
  record({ when: condition, mask: text }, 'when'),
);

export const propertyRules = inForce(
  keyed<PropertyRule | undefined>({
    ignore: unlessOff(
      flagOrDirection,
      (given): PropertyRule =>
        (p) =>
          p.ignore(given === true ? undefined : given),
    ),
    ignoreIf: rule(condition, (p, holds) => p.ignoreIf(holds)),
    // Whoever edits a document may give any condition to any rule, so all get their arguments alike.
    ignoreInputIf: rule(condition, (p, holds) => p.ignoreInputIf(forInput(holds))),
    redact: unlessOff(
      either(flag, text),
      (given): PropertyRule =>
        (p) =>
          p.redact(given === true ? undefined : given),
    ),
    redactIf: rule(maskedCondition, (p, { when, mask }) => p.redactIf(when, mask)),
    include: unlessOff(
      flagOrDirection,
      (given): PropertyRule =>
        (p) =>
          p.include(given === true ? undefined : given),
    ),
    ...switches(
      [
        'lock',
        'ignoreNull',
        'ignoreEmpty',
        'keepEmpty',
        'flatten',
        'onRequest',
        'required',
        'notNull',
      ] as const,
      (method): PropertyRule =>
        (p) =>
          p[method](),
    ),
    ignoreDefault: unlessOff(
      either(flag, record({ value: scalar }, 'value')),
      (given): PropertyRule =>
        (p) =>
          p.ignoreDefault(given === true ? undefined : given.value),
    ),
    nullAs: rule(anything, (p, value) => p.nullAs(value)),
    convertUsing: rule(conversion, (p, functions) => p.convertUsing(functions)),
    rename: rule(either(text, list(text)), (p, name) => p.rename(name)),
    alias: rule(either(text, list(text)), (p, names) => p.alias(...[names].flat())),
    order: rule(number, (p, position) => p.order(position)),
    as: rule(typeForm, (p, type) => p.as(type)),
    pick: mapped(list(named, 0), (names): PropertyRule => (p, draft, owner) => {
      if (owner !== undefined) draft.checkPick(owner, names);
      p.pick(...names.map(({ name }) => name));
    }),
  }),
);

const rulesOfProperty = { ...propertyRules, schema: { $ref: '#/definitions/propertyRules' } };

function give(
  rules: readonly Entry<PropertyRule>[],
  property: Property,
  draft: Draft,
  name?: string,
): void {
  for (const { value: giveOne, place } of rules) place.within(() => giveOne(property, draft, name));
}

function typeRule<Given>(
  form: Form<Given>,
  giveIt: (draft: Draft, given: Given) => unknown,
): Form<TypeRule> {
  return mapped(form, (given) => (draft) => giveIt(draft, given));
}

const listed = either(
  mapped(dictionary(typeForm), (types) =>
    Object.fromEntries(types.map(({ key, value }) => [key, value])),
  ),
  list(pair(scalar, typeForm)),
);
const hiddenField = {
  ...mapped(choice('hidden'), () => hidden),
  fits: (value: unknown) => value === 'hidden',
};

export const typeRules = inForce(
  keyed<TypeRule | undefined>({
    properties: typeRule(dictionary(rulesOfProperty), (draft, properties) => {
      for (const { key, value, place } of properties) {
        draft.known(key, place);
        // Even with no rule, naming a getter would have it written, and naming a relation would have it read.
        if (value.length > 0) give(value, draft.builder.property(key), draft, key);
      }
    }),
    allProperties: typeRule(
      rulesOfProperty,
      (draft, rules) =>
        rules.length > 0 && give(rules, draft.builder.allProperties() as Property, draft),
    ),
    only: typeRule(list(named, 0), (draft, names) =>
      draft.builder.only(...names.map(({ name, place }) => draft.known(name, place))),
    ),
    fields: typeRule(dictionary(either(hiddenField, typeForm)), (draft, fields) =>
      draft.builder.fields(
        Object.fromEntries(
          fields.map(({ key, value, place }) => [draft.known(key, place), value]),
        ) as never,
        { rest: 'hidden' },
      ),
    ),
    naming: typeRule(naming, ({ builder }, given) => builder.naming(given)),
    unknownMembers: typeRule(unknownMembers, ({ builder }, given) => builder.unknownMembers(given)),
    extensionData: typeRule(named, (draft, { name, place }) =>
      draft.builder.extensionData(draft.known(name, place)),
    ),
    subtypes: typeRule(
      record({ types: listed, discriminator: text, fallback: typeForm }, 'types'),
      ({ builder }, { types, ...options }) => {
        builder.subtypes(types, options);
      },
    ),
    convertUsing: typeRule(conversion, (draft, functions) => draft.convertUsing(functions)),
    ...switches(
      ['withContext', 'includeGetters', 'ignoreToJSON', 'passThrough'] as const,
      (method): TypeRule =>
        ({ builder }) =>
          builder[method](),
    ),
  }),
);
