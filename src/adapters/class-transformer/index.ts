/**
 * Honours the decorators of class-transformer.
 *
 * @module json-policy/class-transformer
 */
import { policy, policyFactory, policySet, type Policy } from '../../index.js';
import { isLimited } from './audience.js';
import { ClassRules } from './class-rules.js';
import {
  assertInUse,
  asStorage,
  decoratedClasses,
  decoratorsOf,
  ownExcluded,
  ownExposed,
  type Storage,
} from './insides.js';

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
  return decoratedClasses(storage).map((Class) =>
    policy(Class, (p) => {
      p.generated();
      for (const name of ownExcluded(Class, storage)) p.property(name).ignore('serialize');
      // The condition that decides is the factory's, since a subclass may have another.
      for (const name of ownExposed(Class, storage))
        if (isLimited(storage.findExposeMetadata(Class, name)?.options))
          p.property(name).ignoreIf(() => false);
    }),
  );
}
