import { policy } from 'json-policy';

/** All that an application says beside its adapter. */
export const rulesFor = ({ User, Team, Post }) => [
  policy(User, (p) => {
    p.property('passwordHash').ignore().lock();
    p.property('email').ignoreIf((_email, user, viewer) => viewer.id !== user.id);
  }),
  policy(Team, (p) => p.property('plan').ignore('deserialize')),
  policy(Post, (p) => p.property('draft').ignore().lock()),
];

/** The part of a stack that ORMs with entities have in common. */
export function withEntities(adapter, models, stack) {
  return {
    ...models,
    ...stack,
    hasAdapter: true,
    policies: [adapter, ...rulesFor(models)],
    async patch(id, apply) {
      const user = await stack.user(id);
      apply(user);
      await stack.save(user);
    },
  };
}
