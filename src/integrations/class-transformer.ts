/**
 * Honours the decorators of class-transformer.
 *
 * @module json-policy/class-transformer
 */
import { policy, policyFactory, policySet, type Policy } from '../index.js';
import { isLimited } from './decorators/audience.js';
import { ClassRules } from './decorators/class-rules.js';
import {
  asStorage,
  assertInUse,
  decoratorsOf,
  toPlain,
  type Storage,
} from './decorators/storage.js';

/**
 * Turns `@Exclude`, `@Expose`, `@Type` and `@Transform` into rules. List it before your own
 * policies. A call's context may hold `groups` and `version`.
 *
 * @param defaultMetadataStorage That of `class-transformer/cjs/storage.js`.
 * @example
 * ```ts
 * import { Exclude } from 'class-transformer';
 * // @ts-ignore class-transformer has no types for this file
 * import { defaultMetadataStorage } from 'class-transformer/cjs/storage.js';
 * import { decoratorPolicies } from 'json-policy/class-transformer';
 *
 * class User { name = 'Ada'; @Exclude() password = 'x' }
 * const serializer = createSerializer({ policies: [decoratorPolicies(defaultMetadataStorage)] });
 * serializer.serialize(new User()); // {"name":"Ada"}
 * ```
 */
export function decoratorPolicies(defaultMetadataStorage: object): Policy {
  const storage = asStorage(defaultMetadataStorage);
  const factory = policyFactory((Class) => {
    assertInUse(storage);
    return decoratorsOf(Class, storage).length > 0
      ? new ClassRules(Class, storage).toPolicies()
      : undefined;
  });
  return policySet('class-transformer', [factory, ...announcements(storage)]);
}

/**
 * A factory's answers come too late for `strict` to know a copy by them, and for `validate`. So the
 * classes that are loaded by now also get a policy at once, which names what they keep from being written.
 */
function announcements(storage: Storage): Policy[] {
  const { _excludeMetadatas, _exposeMetadatas, _typeMetadatas } = storage;
  const classes = new Set([
    ..._excludeMetadatas.keys(),
    ..._exposeMetadatas.keys(),
    ..._typeMetadatas.keys(),
  ]);
  return [...classes].map((Class) =>
    policy(Class, (p) => {
      const isOwn = (table: typeof _exposeMetadatas) => (name: string) =>
        typeof name === 'string' && table.get(Class)?.has(name);
      for (const name of storage
        .getExcludedProperties(Class, toPlain)
        .filter(isOwn(_excludeMetadatas)))
        p.property(name).ignore('serialize');
      // The condition that decides is the factory's, since a subclass may have another.
      for (const name of storage
        .getExposedProperties(Class, toPlain)
        .filter(isOwn(_exposeMetadatas)))
        if (isLimited(storage.findExposeMetadata(Class, name)?.options))
          p.property(name).ignoreIf(() => false);
    }),
  );
}
