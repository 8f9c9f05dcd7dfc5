// What an accounts library would ship beside its User: a set that needs no container and no framework.
import { policy, policySet } from 'json-policy';
import { User } from './entities.js';

export interface Viewer {
  id: number;
  role: 'member' | 'admin';
}

export const accountPolicies = policySet('accounts', [
  policy(User, (p) => {
    const rules = p.withContext<Viewer>();
    rules.property('id').ignore('deserialize');
    rules.property('passwordHash').ignore().lock();
    rules
      .property('email')
      .ignoreIf((_email, user, viewer) => viewer.role !== 'admin' && viewer.id !== user.id);
    rules.property('role').ignoreInputIf((_json, viewer) => viewer.role !== 'admin');
    return rules;
  }),
]);
