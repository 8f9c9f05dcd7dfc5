// Starts the service on loopback. PORT and POLICY_FILE may name others than the defaults.
import 'reflect-metadata';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { policy, Serializer } from 'json-policy';
import { watchPolicyFile } from 'json-policy/config';
import { addSerialization } from 'json-policy/tsyringe';
import { typeormPolicies } from 'json-policy/typeorm';
import { container } from 'tsyringe';
import { DataSource } from 'typeorm';
import { accountPolicies } from './account-policies.js';
import { openDatabase } from './database.js';
import { Post, User } from './entities.js';
import { createApp } from './routes.js';
import { signedUrl } from './signing.js';

const policyFile = process.env.POLICY_FILE ?? 'examples/api/policies.jsonc';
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

const server = createApp(container).listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
await once(server, 'listening');
const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
console.log(`Listening on ${url}. Ada is an admin and Bo a member. Try:

  curl -H 'authorization: Bearer bo' ${url}/users/1
  curl -H 'authorization: Bearer ada' ${url}/users/1
  curl -H 'authorization: Bearer bo' '${url}/posts?author_id=1&fields=title,pdf_url,author.display_name'
  curl -H 'authorization: Bearer bo' -X PATCH -H 'content-type: application/merge-patch+json' -d '{"city":null,"role":"admin"}' ${url}/users/2
  curl ${url}/openapi.json

Then edit ${policyFile}, and ask again.`);
