// The policy package: it depends on the models and on json-policy, and on no container.
import { converters, hidden, nullable, policy, policySet } from 'json-policy';
import { User } from './models.js';

export interface Viewer {
  role: 'guest' | 'admin';
}

export const accountPolicies = policySet('accounts', [
  policy(User, (p) => {
    const rules = p.withContext<Viewer>();
    rules.fields({
      id: Number,
      nickname: nullable(String),
      email: String,
      passwordHash: hidden,
      createdAt: Date,
      phone: nullable(String),
    });
    rules.property('passwordHash').lock();
    rules.property('email').ignoreIf((_email, _user, viewer) => viewer.role !== 'admin');
    rules.property('phone').ignoreNull();
    rules.property('createdAt').convertUsing(converters.dateOnly);
    return rules;
  }),
]);
