/* eslint-disable @typescript-eslint/no-require-imports -- this is a CommonJS project's module */
const { createSerializer, hidden, objectOf } = require('json-policy');
const { codecs } = require('json-policy/codecs');

module.exports = codecs(createSerializer({ sealed: true }), {
  User: objectOf({ name: String, password: hidden }),
});
