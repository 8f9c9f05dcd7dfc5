// Opens the database, and registers all policies. POLICY_FILE may name another file than the default.
import 'reflect-metadata';
import { policy, Serializer } from 'json-policy';
import { watchPolicyFile } from 'json-policy/config';
import { addSerialization } from 'json-policy/tsyringe';
import { typeormPolicies } from 'json-policy/typeorm';
import { container } from 'tsyringe';
import { DataSource } from 'typeorm';
import { accountPolicies } from './account-policies.js';
import { openDatabase } from './database.js';
import { Post, User } from './entities.js';
import { signedUrl } from './signing.js';

export const policyFile = process.env.POLICY_FILE ?? 'examples/api/policies.jsonc';
const database = await openDatabase();
container.registerInstance(DataSource, database);

// Each layer applies on top of those before it: the ORM's, the library's, our own, and the file's.
addSerialization(container, { policies: [typeormPolicies(database)] });
addSerialization(container, { policies: [accountPolicies] });
addSerialization(container, {
  sealed: true,
  naming: 'snake_case',
  policies: [
    policy(Post, (p) => {
      p.property('author').pick('id', 'displayName', 'city');
      p.withAsync()
        .computed('pdfUrl', (post) => signedUrl(`posts/${post.id}.pdf`))
        .as(String)
        .onRequest();
    }),
  ],
});
await watchPolicyFile(container.resolve(Serializer), policyFile, {
  types: { User, Post },
  onReload: () => console.log('The policy file was reloaded.'),
  onError: ({ message }) => console.log(`The last good policies stay. ${message}`),
});
container.resolve(Serializer).validate();

export { container };
