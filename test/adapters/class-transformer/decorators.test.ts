import { execFileSync } from 'node:child_process';
import {
  Exclude,
  Expose,
  instanceToPlain,
  plainToInstance,
  Transform,
  Type,
} from 'class-transformer';
import { buildSync } from 'esbuild';
import { converter, converters, policy } from 'json-policy';
import { decoratorPolicies } from 'json-policy/class-transformer';
import mongoose from 'mongoose';
import { describe, expect, it } from 'vitest';
import {
  expectFailure,
  expectJson,
  expectPolicyError,
  expectRead,
  expectRefusal,
  make,
  onBothBackEnds,
} from '../../support/backends.js';
import { storage } from './storage.js';

class User {
  @Expose({ name: 'uid' }) id = 1;
  @Exclude() passwordHash = 'SECRET';
  @Expose({ name: 'mail', groups: ['admin'] }) email = 'ada@example.com';
  @Type(() => Date) joinedAt = new Date(5000);
}
@Exclude()
class Profile {
  @Expose() name = 'Ada';
  @Expose() id = 1;
}
class Account extends Profile {
  pin = 'SECRET';
}
class Photo {
  url = 'u';
}
class Portrait extends Photo {
  @Exclude() exif = 'SECRET';
}
const subTypes = [{ name: 'portrait', value: Portrait }];
class Album {
  @Type(() => Photo, {
    discriminator: { property: 'kind', subTypes },
    keepDiscriminatorProperty: true,
  })
  photos: Photo[] = [];
  @Type(() => Profile) owner: Profile;
  @Type(() => Number) size: number;
}

onBothBackEnds('decoratorPolicies', ({ create }) => {
  const using = (...policies) => create({ policies: [decoratorPolicies(storage), ...policies] });

  it('lets policies and options apply on top', () => {
    const serializer = using(
      converter(Date, converters.unixSeconds),
      policy(User, (p) => p.property('id').rename('key').property('email').redact()),
      policy(Profile, (p) => p.computed('initial', ({ name }) => name[0]).include()),
      policy(Album, (p) => p.property('owner').include()),
    );
    const call = { naming: 'snake_case', context: { groups: ['admin'] } };
    expectJson(serializer, new User(), { key: 1, mail: '***', joined_at: 5 }, call);
    expectRead(serializer, User, { joined_at: 7 }, make(User, { joinedAt: new Date(7000) }), call);
    expectJson(serializer, make(Album, { owner: new Profile() }), {
      photos: [],
      owner: { name: 'Ada', id: 1, initial: 'A' },
    });
    expect(String(serializer.explain(User))).toMatch(
      /passwordHash +passwordHash +never +never .*set class-transformer/,
    );
  });

  it('hides in wrappers, in rows that are given a type, and from strict in copies', () => {
    const written = { uid: 1, joinedAt: '1970-01-01T00:00:05.000Z' };
    expectJson(using(), { all: new Map([['a', new User()]]) }, { all: { a: written } });
    expectJson(using(), [{ ...new User() }], [written], { type: User });
    for (const copy of [{ password_hash: 'SECRET' }, { email: 'ada@example.com' }])
      expectFailure(() => using().serialize(copy, { strict: true }), 'missing_policy');
  });

  it('keeps the restrictions of a renamed property on reading', () => {
    expectRead(using(), User, { mail: 'x', email: 'x', passwordHash: 'x' }, new User());
    expect(plainToInstance(User, { mail: 'x' }).email).toBe('x');
  });

  it("lets a subclass drop a class-level @Exclude, but not in its base's place", () => {
    for (const value of [new Account(), make(Album, { owner: new Account() })])
      expectJson(using(), value, JSON.parse(JSON.stringify(instanceToPlain(value))));
    expect(using().serialize(make(Album, { owner: new Account() }))).not.toContain('SECRET');
  });

  it("writes and reads a discriminator's subtypes", () => {
    const json = { photos: [{ kind: 'portrait', url: 'u' }] };
    expectJson(using(), make(Album, { photos: [new Portrait()] }), json);
    const input = {
      photos: [
        { kind: 'portrait', exif: 'x' },
        { kind: 'other', url: 'v' },
      ],
    };
    const photos = [make(Portrait, { kind: 'portrait' }), make(Photo, { url: 'v' })];
    expectRead(using(), Album, input, make(Album, { photos }));
  });

  it('opens no relation for input, which a policy of your own can', () => {
    const relation = policy(Album, (p) => p.property('owner').asRelation());
    const json = { owner: { name: 'Bo' } };
    expectRead(using(relation), Album, json, new Album());
    expect(
      using(
        relation,
        policy(Album, (p) => p.property('owner')),
      ).fromPlain(Album, json).owner.name,
    ).toBe('Bo');
  });

  it('refuses what would become NaN or another day', () => {
    expectRefusal(using(), Album, { size: 'abc' }, 'type_mismatch', '$.size');
    expectRefusal(using(), User, { joinedAt: '2023-02-30' }, 'type_mismatch', '$.joinedAt');
  });

  it('runs no transform twice for a toJSON that calls class-transformer', () => {
    class Price {
      @Transform(({ value }) => value / 100) amount = 500;
      toJSON() {
        return instanceToPlain(this);
      }
    }
    expectJson(using(), new Price(), { amount: 5 });
  });

  it("keeps the toJSON of a library's base class", () => {
    class Record {
      store = { id: 1, pin: 'SECRET' };
      toJSON() {
        return { ...this.store };
      }
    }
    class Row extends Record {}
    Exclude()(Row.prototype, 'pin');
    expectJson(using(), new Row(), { id: 1 });
  });

  it.each([
    [Type((help) => (help.object.kind ? User : Photo)), /Odd\.value: .*for each object/],
    [Type(() => undefined), /circular import/],
    [
      Type(() => Photo, {
        discriminator: { property: 'kind', subTypes: [{ name: 'a', value: undefined }] },
      }),
      /no class/,
    ],
    [Expose({ group: ['admin'] }), /unknown option 'group'/],
  ])('refuses decorator %#, which it cannot honour', (decorator, message) => {
    class Odd {}
    decorator(Odd.prototype, 'value');
    expectPolicyError(() => using().serialize(new Odd()), message);
    expectPolicyError(() => using().validate(), message);
    for (const table of Object.values(storage)) table.delete(Odd);
  });

  it('refuses groups that are no list', () => {
    expectPolicyError(
      () => using().serialize(new User(), { context: { groups: 'administrator' } }),
      /array/,
    );
  });
});

describe('another copy of the storage', () => {
  it('is refused', () => {
    expectPolicyError(() => decoratorPolicies(undefined), /defaultMetadataStorage/);
    expectPolicyError(() => decoratorPolicies(new storage.constructor()), /another copy/);
  });

  it.each([
    ['all is bundled', { mainFields: ['module', 'main'] }, /another copy/],
    [
      'the decorators alone are bundled',
      { external: ['json-policy', 'class-transformer/cjs/*'] },
      /storage is empty/,
    ],
    ['the bundle has one build', { mainFields: ['main'] }, /^{}$/],
  ])('where %s', (_title, options, expected) => {
    const contents = `import { Exclude } from 'class-transformer';
      import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
      import { createSerializer } from 'json-policy';
      import { decoratorPolicies } from 'json-policy/class-transformer';
      class User { pin = 'SECRET' }
      Exclude()(User.prototype, 'pin');
      try {
        console.log(createSerializer({ policies: [decoratorPolicies(defaultMetadataStorage)] }).serialize(new User()));
      } catch (error) { console.log(error.message) }`;
    const [{ text }] = buildSync({
      stdin: { contents, resolveDir: '.' },
      bundle: true,
      platform: 'node',
      format: 'esm',
      write: false,
      tsconfigRaw: {},
      ...options,
    }).outputFiles;
    expect(
      execFileSync(process.execPath, ['--input-type=module'], {
        input: text,
        encoding: 'utf8',
      }).trim(),
    ).toMatch(expected);
  });
});

onBothBackEnds('@Type(() => String)', ({ create }) => {
  it('takes an id that has a text of its own', () => {
    class Link {
      @Type(() => String) to;
    }
    const id = new mongoose.Types.ObjectId('0123456789abcdef01234567');
    const serializer = create({ policies: [decoratorPolicies(storage)] });
    expect(serializer.fromPlain(Link, { to: id }).to).toBe(String(id));
    expect(serializer.fromPlain(Link, { to: [id] }).to).toEqual([String(id)]);
  });
});
