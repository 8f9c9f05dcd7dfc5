// The application: it registers the package's policies at start-up and injects the serializer.
import 'reflect-metadata';
import { policy, Serializer } from 'json-policy';
import { addSerialization } from 'json-policy/tsyringe';
import { container, inject, injectable } from 'tsyringe';
import { User } from './models.js';
import { accountPolicies, type Viewer } from './policies.js';

const asHandle = policy(User, (p) => p.property('nickname').rename('handle'));

@injectable()
class Profiles {
  constructor(@inject(Serializer) private readonly serializer: Serializer<Viewer>) {}

  show(user: User, viewer: Viewer): string {
    return this.serializer.serialize(user, { context: viewer });
  }

  showForPartner(user: User): string {
    return this.serializer.serialize(user, { context: { role: 'guest' }, policies: [asHandle] });
  }
}

addSerialization(container, { sealed: true, naming: 'snake_case', policies: [accountPolicies] });

const profiles = container.resolve(Profiles);
const ada = new User(1, 'ada', 'ada@example.com', '$2b$12$secret', new Date('2024-03-04'));

console.log('guest:   ', profiles.show(ada, { role: 'guest' }));
console.log('admin:   ', profiles.show(ada, { role: 'admin' }));
console.log('override:', profiles.showForPartner(ada));
