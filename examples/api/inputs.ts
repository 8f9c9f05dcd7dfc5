// What clients send.
import { arrayOf, integer, objectOf, optional, partialOf } from 'json-policy';
import { User } from './entities.js';

export const PostFilter = objectOf({
  authorId: optional(arrayOf(integer)),
  limit: optional(integer),
});
export const UserChanges = partialOf(User);
