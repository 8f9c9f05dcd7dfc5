import { isDeepStrictEqual } from 'node:util';
import { rulesFor } from './entities.js';

/** The part of a stack that the sources of plain rows have in common. It stores just the columns that have changed. */
export function withTokens(adapter, models, stack) {
  const loaded = new WeakMap();
  const remembering = (load) => async (id) => {
    const row = await load(id);
    loaded.set(row, await load(id));
    return row;
  };
  const [user, nested] = [stack.user, stack.nested].map(remembering);
  async function save(row) {
    const before = loaded.get(row);
    if (!before) return stack.insert(row);
    const changes = Object.entries(row).filter(
      ([name, value]) => !isDeepStrictEqual(value, before[name]),
    );
    if (changes.length > 0) await stack.update(before.id, Object.fromEntries(changes));
  }
  return {
    ...models,
    ...stack,
    hasAdapter: true,
    hasPlainRows: true,
    policies: [adapter, ...rulesFor(models), ...(stack.rules ?? [])],
    user,
    nested,
    save,
    async patch(id, apply) {
      await save(apply(await user(id)));
    },
  };
}
