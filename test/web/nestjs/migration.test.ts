// One application, first with Nest's own serializer and then with the module.
import 'reflect-metadata';
import {
  Body,
  ClassSerializerInterceptor,
  ConflictException,
  Controller,
  Get,
  NotFoundException,
  Post,
  SerializeOptions,
  ValidationPipe,
} from '@nestjs/common';
import { APP_INTERCEPTOR, APP_PIPE } from '@nestjs/core';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsEmail } from 'class-validator';
import { decoratorPolicies } from 'json-policy/class-transformer';
import { JsonPolicyModule } from 'json-policy/nestjs';
import { map } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { storage } from '../../adapters/class-transformer/storage.js';
import { make, onBothBackEnds } from '../../support/backends.js';
import { moduleOf, platforms, startNest } from './nest.js';

class Entity {
  @Expose({ name: 'id' }) key = 1;
  createdAt = new Date(0);
  @Exclude() deletedAt = null;
}
@Exclude()
class Team {
  budget = 100;
  @Expose() @Type(() => Number) size = '12';
  @Expose() name = 'Core';
}
class User extends Entity {
  firstName = 'Ada';
  _revision = 3;
  @Exclude({ toPlainOnly: true }) password = 'SECRET';
  @Expose({ groups: ['admin'] }) email = 'ada@example.com';
  @Expose({ until: 2 }) legacy = true;
  @Transform(({ value }) => value?.name ?? 'none') role = undefined;
  @Type(() => Team) teams = [{ ...new Team() }];
  @Expose() get greeting() {
    return `Hello, ${this.firstName}`;
  }
}
@Exclude()
class Card {
  @Expose() @Transform(({ value }) => value.slice(-4), { toClassOnly: true }) number: string;
  @Expose() get label() {
    return `Card ${this.number}`;
  }
}
class Envelope {
  intercept = (_execution, next) =>
    next.handle().pipe(map((data) => ({ ok: true, result: { data } })));
}
class SignUp {
  @IsEmail() @Transform(({ value }) => value.trim()) email: string;
}

@Controller()
class Users {
  @Get('one') one() {
    return make(User, { role: { name: 'editor' } });
  }
  @Get('page') async page() {
    return { data: [new User(), new User()], total: 2 };
  }
  @Get('admin')
  @SerializeOptions({ groups: ['admin'], version: 2, excludePrefixes: ['_'] })
  admin() {
    return new User();
  }
  @Get('rows') @SerializeOptions({ type: Team }) rows() {
    return [{ ...new Team() }];
  }
  @Get('card') @SerializeOptions({ type: Card }) card() {
    return { number: '4242424242424242', code: 'SECRET' };
  }
  @Get('no-card') @SerializeOptions({ type: Card }) noCard() {
    return null;
  }
  @Get('missing') missing() {
    throw new NotFoundException();
  }
  @Get('taken') @SerializeOptions({ type: Team }) taken() {
    throw new ConflictException({ reason: 'taken' });
  }
  @Get('text') text() {
    return 'text';
  }
  @Post('sign-up') signUp(@Body() { email }: SignUp) {
    return make(User, { firstName: email });
  }
}
Reflect.defineMetadata('design:paramtypes', [SignUp], Users.prototype, 'signUp');
const validation = {
  provide: APP_PIPE,
  useValue: new ValidationPipe({ transform: true, whitelist: true }),
};

onBothBackEnds('moving to JsonPolicyModule', ({ compile }) => {
  describe.each(Object.keys(platforms))('on %s', (platform) => {
    it.each([[[]], [[{ provide: APP_INTERCEPTOR, useClass: Envelope }]]])(
      'gives the same responses %#',
      async (outer) => {
        const before = moduleOf({
          controllers: [Users],
          providers: [
            ...outer,
            validation,
            { provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor },
          ],
        });
        const after = moduleOf({
          imports: [JsonPolicyModule.forRoot({ compile, policies: [decoratorPolicies(storage)] })],
          controllers: [Users],
          providers: [...outer, validation],
        });
        const [expected, actual] = await Promise.all(
          [before, after].map(async (Application) => {
            const { send } = await startNest(platform, Application);
            return Promise.all([
              ...[
                'one',
                'page',
                'admin',
                'rows',
                'card',
                'no-card',
                'missing',
                'taken',
                'text',
                'nowhere',
              ].map((path) => send(`/${path}`)),
              ...[' bo@example.com ', 'bo'].map((email) => send('/sign-up', { body: { email } })),
            ]);
          }),
        );
        expect(actual).toEqual(expected);
        expect(actual.map((answer) => answer.slice(0, 3)).join()).toBe(
          '200,200,200,200,200,200,404,409,200,404,201,400',
        );
      },
    );
  });
});
