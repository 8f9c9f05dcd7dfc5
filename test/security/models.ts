import { nullable, policy } from 'json-policy';
import { make } from '../support/backends.js';
import { listed } from '../support/modes.js';

export class User {
  id = 1;
  passwordHash = 'SECRET';
  isAdmin = false;
}
export class Staff extends User {}
export class Holder {
  held = null;
}

export const users = policy(User, (p) => {
  p.property('passwordHash').ignore().lock();
  p.property('isAdmin').ignore('deserialize');
});
/** For sealed runs. The secret is listed, so that only a rule hides it. */
export const userList = listed(User, { id: Number, passwordHash: String, isAdmin: Boolean });
export const lists = [userList, listed(Holder, { held: nullable(Object) })];
export const shown = { id: 1, isAdmin: false };
export const holding = (held) => make(Holder, { held });
export const onHeld = (rules) => policy(Holder, (p) => void rules(p.property('held'), p));
