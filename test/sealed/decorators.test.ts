import 'reflect-metadata';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { policy } from 'json-policy';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { it } from 'vitest';
import { storage } from '../adapters/class-transformer/storage.js';
import { expectFailure, expectJson, expectRead, make } from '../support/backends.js';
import { whenSealed } from './models.js';

@Exclude()
class Role {
  @Expose() name = 'editor';
  @Transform(({ value }) => value) key = 'SECRET';
}
class SuperRole extends Role {
  power = 'SECRET';
}
@Exclude()
class Account {
  @Expose() @Type(() => Number) id = 1;
  @Expose() @Type(() => Role) roles = [new SuperRole()];
  @Expose({ toClassOnly: true }) @Type(() => String) password = 'SECRET';
  note = 'SECRET';
}
class Profile {
  name = 'ada';
  @Exclude() pin = 'SECRET';
}

whenSealed('decorators', ({ using }) => {
  const decorated = (...policies) => using(decoratorPolicies(storage), ...policies);

  it('a class-level @Exclude() is a list, in each direction', () => {
    expectJson(decorated(), new Account(), { id: 1, roles: [{ name: 'editor' }] });
    expectJson(decorated(), new SuperRole(), { name: 'editor' }, { type: Role });
    expectRead(
      decorated(),
      Account,
      { id: '2', password: 'p', note: 'x' },
      make(Account, { id: 2, password: 'p' }),
    );
  });

  it('it is not inherited, and other decorators make none', () => {
    expectFailure(() => decorated().serialize(new SuperRole()), 'missing_policy');
    expectFailure(() => decorated().serialize(new Profile()), 'missing_policy');
    expectJson(decorated(policy(Profile, (p) => p.only('name', 'pin'))), new Profile(), {
      name: 'ada',
    });
  });
});
