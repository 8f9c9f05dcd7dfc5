// Each workload is a table of models: wire name → type. Every contender is set up from this table.
// A type is a primitive's name, a model's name, `type[]`, `type{}` (a dictionary) or `type?`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const all = (type, names) => Object.fromEntries(names.split(' ').map((name) => [name, type]));

const small = {
  models: {
    User: {
      id: 'number',
      ...all('string', 'first_name last_name email_address'),
      nick_name: 'string?',
      is_active: 'boolean',
      home_address: 'Address',
      role_names: 'string[]',
    },
    Address: all('string', 'street_name city zip_code'),
  },
  data: () => ({
    id: 48151,
    first_name: 'Ada',
    last_name: 'Lovelace',
    email_address: 'ada@example.com',
    nick_name: null,
    is_active: true,
    home_address: { street_name: '12 St James Square', city: 'London', zip_code: 'SW1Y 4JH' },
    role_names: ['admin', 'editor', 'viewer'],
  }),
};

const link = { ...all('string', 'url expanded_url display_url'), indices: 'number[]' };
const twitter = {
  file: 'twitter.json',
  models: {
    Timeline: { statuses: 'Status[]', search_metadata: 'Search' },
    Search: {
      ...all('number', 'completed_in max_id count since_id'),
      ...all('string', 'max_id_str next_results query refresh_url since_id_str'),
    },
    Status: {
      metadata: 'Metadata',
      ...all('string', 'created_at id_str text source lang'),
      ...all('number', 'id retweet_count favorite_count'),
      ...all('boolean', 'truncated favorited retweeted'),
      ...all('number?', 'in_reply_to_status_id in_reply_to_user_id'),
      ...all(
        'string?',
        'in_reply_to_status_id_str in_reply_to_user_id_str in_reply_to_screen_name',
      ),
      ...all('string?', 'geo coordinates place contributors'),
      user: 'Author',
      retweeted_status: 'Status?',
      entities: 'Entities',
      possibly_sensitive: 'boolean?',
    },
    Metadata: all('string', 'result_type iso_language_code'),
    Author: {
      ...all(
        'number',
        'id followers_count friends_count listed_count favourites_count statuses_count',
      ),
      ...all('string', 'id_str name screen_name location description created_at lang'),
      ...all('string?', 'url time_zone profile_banner_url'),
      utc_offset: 'number?',
      entities: 'AuthorEntities',
      ...all('boolean', 'protected geo_enabled verified contributors_enabled is_translator'),
      ...all('boolean', 'is_translation_enabled following follow_request_sent notifications'),
      ...all('string', 'profile_background_color profile_background_image_url'),
      ...all(
        'string',
        'profile_background_image_url_https profile_image_url profile_image_url_https',
      ),
      ...all('string', 'profile_link_color profile_sidebar_border_color'),
      ...all('string', 'profile_sidebar_fill_color profile_text_color'),
      ...all('boolean', 'profile_background_tile profile_use_background_image'),
      ...all('boolean', 'default_profile default_profile_image'),
    },
    AuthorEntities: { url: 'Links?', description: 'Links' },
    Links: { urls: 'Link[]' },
    Link: link,
    Entities: {
      hashtags: 'Tag[]',
      symbols: 'Tag[]',
      urls: 'Link[]',
      user_mentions: 'Mention[]',
      media: 'Media[]?',
    },
    Tag: { text: 'string', indices: 'number[]' },
    Mention: { ...all('string', 'screen_name name id_str'), id: 'number', indices: 'number[]' },
    Media: {
      id: 'number',
      ...all('string', 'id_str media_url media_url_https type'),
      ...link,
      sizes: 'Sizes',
      source_status_id: 'number?',
      source_status_id_str: 'string?',
    },
    Sizes: all('Size', 'medium small thumb large'),
    Size: { w: 'number', h: 'number', resize: 'string' },
  },
};

const citm = {
  file: 'citm_catalog.json',
  models: {
    Catalog: {
      ...all('string{}', 'areaNames audienceSubCategoryNames blockNames seatCategoryNames'),
      ...all('string{}', 'subTopicNames subjectNames topicNames venueNames'),
      events: 'Event{}',
      performances: 'Performance[]',
      topicSubTopics: 'number[]{}',
    },
    Event: {
      id: 'number',
      name: 'string',
      ...all('string?', 'description logo subjectCode subtitle'),
      ...all('number[]', 'subTopicIds topicIds'),
    },
    Performance: {
      ...all('number', 'eventId id start'),
      ...all('string?', 'logo name seatMapImage'),
      prices: 'Price[]',
      seatCategories: 'SeatCategory[]',
      venueCode: 'string',
    },
    Price: all('number', 'amount audienceSubCategoryId seatCategoryId'),
    SeatCategory: { areas: 'Area[]', seatCategoryId: 'number' },
    Area: { areaId: 'number', blockIds: 'number[]' },
  },
};

const canada = {
  file: 'canada.json',
  models: {
    Collection: { type: 'string', features: 'Feature[]' },
    Feature: { type: 'string', properties: 'Properties', geometry: 'Geometry' },
    Properties: { name: 'string' },
    Geometry: { type: 'string', coordinates: 'number[][][]' },
  },
};

export const workloads = { small, twitter, citm, canada };

function parseType(text) {
  if (text.endsWith('[]')) return { array: parseType(text.slice(0, -2)) };
  if (text.endsWith('{}')) return { record: parseType(text.slice(0, -2)) };
  return /^[A-Z]/.test(text) ? { model: text } : { primitive: text };
}

export const holdsModels = (type) =>
  !type.primitive && (!!type.model || holdsModels(type.array ?? type.record));

/** Twitter's ids pass 2^53, and `sealed` refuses to round them. They lose their last two digits, for every contender. */
const exactly = (_key, value) =>
  value > Number.MAX_SAFE_INTEGER && typeof value === 'number' ? Math.floor(value / 100) : value;

/** The workload's wire data, and a new class for each of its models. The first is the root. */
export function loadWorkload(name, folder) {
  const { models: table, file, data } = workloads[name];
  const models = {};
  for (const [model, members] of Object.entries(table)) {
    const fields = Object.entries(members).map(([wire, type]) => ({
      wire,
      name: wire.replace(/_(.)/g, (_match, letter) => letter.toUpperCase()),
      isNullable: type.endsWith('?'),
      type: parseType(type.replace('?', '')),
    }));
    const declarations = fields.map(
      ({ name, isNullable }) => `${name}${isNullable ? ' = null' : ''};`,
    );
    models[model] = {
      fields,
      Class: new Function(`return class ${model} { ${declarations.join(' ')} }`)(),
    };
  }
  const wireData = file ? JSON.parse(readFileSync(join(folder, file), 'utf8'), exactly) : data();
  return { models, root: Object.keys(models)[0], wireData };
}
