import { arrayOf, type JsonType, type Serializer } from 'json-policy';
import { Post, User } from './entities.js';
import { UserChanges } from './inputs.js';

/** Made anew for each request, so that it follows the policy file. */
export function openApiDocument<C>(serializer: Serializer<C>): object {
  const schemas = {};
  function content(type: JsonType, direction: 'serialize' | 'deserialize' = 'serialize'): object {
    const { schema, components } = serializer.jsonSchema(type, {
      target: 'openapi-3.1',
      direction,
    });
    Object.assign(schemas, components.schemas);
    return { 'application/json': { schema } };
  }
  const answering = (type: JsonType): object => ({
    200: { description: 'Success', content: content(type) },
  });
  const fields = { name: 'fields', in: 'query', schema: { type: 'string' } };
  const authors = {
    name: 'author_id',
    in: 'query',
    schema: { type: 'array', items: { type: 'integer' } },
  };
  const limit = { name: 'limit', in: 'query', schema: { type: 'integer' } };
  const id = { name: 'id', in: 'path', required: true, schema: { type: 'integer' } };
  return {
    openapi: '3.1.0',
    info: { title: 'Example API', version: '1' },
    paths: {
      '/posts': {
        parameters: [fields, authors, limit],
        get: { responses: answering(arrayOf(Post)) },
      },
      '/users/{id}': {
        parameters: [id, fields],
        get: { responses: answering(User) },
        patch: {
          requestBody: { content: content(UserChanges, 'deserialize') },
          responses: answering(User),
        },
      },
    },
    components: { schemas },
  };
}
