import { hidden, optional, policy } from 'json-policy';
import { onBothBackEnds } from '../support/backends.js';

export class User {
  id = 1;
  name = 'ada';
  status = 'active';
  passwordHash = 'SECRET';
  declare bio?: string;
}
export class Admin extends User {
  level = 9;
}
export const users = policy(User, (p) =>
  p.fields({
    id: Number,
    name: String,
    bio: optional(String),
    status: hidden,
    passwordHash: hidden,
  }),
);
export const admins = policy(Admin, (p) => p.fields({ level: Number }));
export const ada = { id: 1, name: 'ada' };

/** Declares tests for both back ends, with serializers that are sealed and know `User`. */
export function whenSealed(title, declare) {
  onBothBackEnds(title, ({ create }) => {
    const sealed = ({ policies = [], ...options } = {}) =>
      create({ sealed: true, ...options, policies: [users, ...policies] });
    declare({ sealed, using: (...policies) => sealed({ policies }), create });
  });
}
