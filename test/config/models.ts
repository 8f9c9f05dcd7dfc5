import { policy, typeToken } from 'json-policy';

export class Address {
  city = 'Ghent';
  zip = '9000';
}
export class Admin extends Address {
  level = 1;
}
export class User {
  id = 1;
  email = 'ada@example.com';
  phone = '555';
  passwordHash = 'SECRET';
  createdAt = new Date(0);
  balance = 1250;
  note = null;
  tags = [];
  home = new Address();
  work = new Address();
  extra = { authorization: 'SECRET', apiToken: 'SECRET' };
}
export const Row = typeToken('Row');

export const isStranger = (_value, user, viewer) => viewer?.id !== user.id;
export const cents = {
  via: Number,
  serialize: (amount) => amount / 100,
  deserialize: (amount) => amount * 100,
};
export const vocabulary = {
  types: { User, Address, Admin, Row },
  conditions: { isStranger },
  converters: { cents },
};
export const locked = policy(User, (p) => p.property('passwordHash').ignore().lock());
export const withRules = (properties) => ({ types: { User: { properties } } });
