import {
  arrayOf,
  converter,
  objectOf,
  optional,
  policy,
  PolicyError,
  typeToken,
} from 'json-policy';
import { addPolicyDocument } from 'json-policy/config';
import { expect, it } from 'vitest';
import { expectFailure, expectJson, expectPolicyError, thrownBy } from '../support/backends.js';
import { ada, User, whenSealed } from './models.js';

class Base {}
class Tag {}
class Secret {}
class Money {}
class Post extends Base {
  title = '';
  get slug() {
    return this.title;
  }
}

whenSealed('validate', ({ using }) => {
  it('lists at once all that is undeclared, in the registered types and in those that they lead to', () => {
    const serializer = using(
      policy(typeToken('Row'), (p) => p.property('pin').ignore()),
      policy(Post, (p) => {
        p.only('title', 'slug', 'tags', 'secret', 'price');
        p.property('tags').as(arrayOf(objectOf({ tag: Tag })));
        p.property('secret').as(Secret).ignore();
        p.property('price').as(Money);
      }),
      converter(Money, { via: typeToken('Amount'), serialize: String }),
    );
    const error = thrownBy(() => serializer.validate());
    expect(error).toBeInstanceOf(PolicyError);
    const subjects = error.message
      .split('\n- ')
      .slice(1)
      .map((line) => line.split(' ')[0]);
    expect(subjects.sort()).toEqual(['Amount', 'Money', 'Post.title', 'Row', 'Tag']);
    expect(error.message).toContain('(objectOf({ tag }).tag leads to it)');
  });

  it('asks nothing of a base class, a converted type or a member that is only written', () => {
    const serializer = using(
      policy(Base, (p) => p.property('deletedAt').ignore()),
      policy(Post, (p) => p.only('title', 'slug').property('title').ignore('deserialize')),
      converter(Money, { serialize: String }),
    );
    expect(() => serializer.validate()).not.toThrow();
  });
});

whenSealed('explain and jsonSchema', ({ using }) => {
  it('describe the list, and say why a property is not written', () => {
    const type = objectOf({ by: User, page: objectOf({ next: optional(String) }) });
    expect(using().jsonSchema(type)).toMatchObject({
      properties: {
        by: { $ref: '#/$defs/User' },
        page: { type: 'object', properties: { next: { type: 'string' } } },
      },
      required: ['by', 'page'],
      $defs: { User: { required: ['id', 'name'] } },
    });
    expect(using().explain(type).properties[0].rules[0]).toMatchObject({
      rule: 'fields(User)',
      layer: 'objectOf',
    });
    expect(using().explain(Post).properties[0]).toMatchObject({
      name: 'title',
      written: 'never',
      read: 'never',
      note: 'sealed is on, and the type has no list',
    });
  });
});

whenSealed('the option', ({ create, using }) => {
  it('may come from a document, as may an objectOf', () => {
    const serializer = create({ sealed: true });
    const document = {
      options: { sealed: true },
      types: { Post: { fields: { title: { objectOf: { text: 'String' } } } } },
    };
    serializer.register({ policies: [policy(Post, (p) => p.property('title'))] });
    addPolicyDocument(serializer, document, { types: { Post } });
    expectJson(
      serializer,
      { title: { text: 'a', other: 1 } },
      { title: { text: 'a' } },
      { type: Post },
    );
  });

  it('may come from one call', () => {
    expectJson(create(), new User(), ada, {
      sealed: true,
      type: objectOf({ id: Number, name: String }),
    });
    expectFailure(() => create().serialize(new User(), { sealed: true }), 'missing_policy');
  });

  it('is checked, as the arguments of objectOf are', () => {
    expectPolicyError(() => using().serialize(1, { sealed: 'yes' }), /true, false or 'report'/);
    expectPolicyError(() => objectOf({ a: undefined }), /objectOf\({ a }\).a: .*circular import/);
    expectPolicyError(() => objectOf([String]), /an object of types/);
  });
});
