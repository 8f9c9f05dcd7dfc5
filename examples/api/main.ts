// Starts the service on loopback. PORT may name another port than 3000.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createApp } from './routes.js';
import { container, policyFile } from './services.js';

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
