// All that the service sends and takes. `npm run example:api:files` writes wire.d.ts and exposure.md from it.
import { arrayOf, Serializer } from 'json-policy';
import { codecs } from 'json-policy/codecs';
import type { Viewer } from './account-policies.js';
import { Post, User } from './entities.js';
import { PostFilter, UserChanges } from './inputs.js';
import { container } from './services.js';
import type { Wire } from './wire.js';

const serializer = container.resolve<Serializer<Viewer>>(Serializer);

export default codecs(serializer, {
  Posts: arrayOf(Post),
  PostFilter,
  User,
  UserChanges,
}).typed<Wire>();
