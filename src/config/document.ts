import { everywhere, type Options, type Policy } from '../index.js';
import {
  choice,
  dictionary,
  either,
  flag,
  keyed,
  limit,
  list,
  mapped,
  number,
  record,
  text,
  textWithout,
  type Form,
} from './forms.js';
import { typeDefinition } from './names.js';
import { direction, naming, propertyRules, typeRules, unknownMembers } from './rules.js';

const options = record({
  naming,
  keyNaming: naming,
  ignoreNull: flag,
  ignoreDefault: flag,
  ignoreEmpty: flag,
  ignoreReadOnly: flag,
  shouldSerializeMethods: flag,
  requirePolicy: flag,
  strict: flag,
  sealed: either(flag, choice('report')),
  indent: either(
    number,
    textWithout(/[^ \t]/, 'expected a number, or a string of spaces or tabs.'),
  ),
  escapeHtml: flag,
  nonFinite: choice('null', 'string', 'zero', 'throw'),
  bigint: choice('string', 'number'),
  numbersAsStrings: flag,
  numbersFromStrings: flag,
  fromStrings: flag,
  cycles: choice('throw', 'omit', 'null', 'preserve'),
  truncateDepth: limit,
  maxDepth: limit,
  maxExpansion: limit,
  maxInputLength: limit,
  allErrors: flag,
  caseInsensitive: flag,
  lenient: flag,
  unknownMembers,
  restrictedMembers: choice('ignore', 'reject'),
  compile: choice('auto', 'always', 'never'),
} satisfies { [Name in Exclude<keyof Options, 'onDoubt'>]-?: Form<Options[Name]> });

// Each of these would load, and hide nothing or the wrong thing.
const name = textWithout(
  /^$|[\s,.*/]/,
  'expected one name. For anything more, give { "pattern": … }.',
);
const source = textWithout(
  /^\/.*\/[a-z]*$|[\b]/,
  'expected a pattern with no slashes around it. In JSON, write each backslash twice.',
);

const pattern = mapped(record({ pattern: source, flags: text }, 'pattern'), (given, place) => {
  try {
    return new RegExp(given.pattern, given.flags);
  } catch (cause) {
    throw place.error((cause as Error).message, cause);
  }
});

const names = list(either(name, pattern), 0);
const bareNames = mapped(names, (given) => ({
  names: given,
  direction: undefined,
  mask: undefined,
}));

const secrets = keyed<Policy[]>({
  ignore: mapped(either(bareNames, record({ names, direction }, 'names')), (given) =>
    given.names.length > 0 ? [everywhere(...given.names).ignore(given.direction)] : [],
  ),
  redact: mapped(either(bareNames, record({ names, mask: text }, 'names')), (given) =>
    given.names.length > 0 ? [everywhere(...given.names).redact(given.mask)] : [],
  ),
});

/** A whole policy document. What it takes is kept for good: users store these. */
export const documentForm = record({
  $schema: text,
  name: text,
  options,
  everywhere: secrets,
  types: dictionary(typeRules),
});

/** What the package ships as policy-document.schema.json. */
export function documentSchema(): object {
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'A policy document for json-policy',
    ...documentForm.schema,
    definitions: { propertyRules: propertyRules.schema, type: typeDefinition.schema },
  };
}
