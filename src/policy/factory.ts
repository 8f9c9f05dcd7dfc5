import { PolicyError } from '../errors.js';
import { aFunction, ensure } from '../support/checks.js';
import { none } from '../support/objects.js';
import { isToken, nameOf, type Constructor } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';
import { aListOfItems, type Policy } from './items.js';
import type { Answer, FactoryData, ItemData } from './rules.js';

/** A class that a factory is asked about. Its properties are not known to the compiler. */
export type AnyClass = new (...args: never[]) => Record<string, unknown>;

const typesOfJson: readonly unknown[] = [Object, Array, String, Number, Boolean, BigInt];

/**
 * Policies for classes that are met at run time. `answer` is asked once about each class, base
 * classes too, before that class is first used. Its items must be for that class, or for new tokens.
 *
 * @example
 * ```ts
 * const marked = policyFactory((Class) => {
 *   const { secrets } = Class as { secrets?: string[] };
 *   return secrets && policy(Class, (p) => p.properties(...secrets).ignore());
 * });
 * ```
 */
export function policyFactory<C = unknown>(
  answer: (Class: AnyClass) => Policy<C> | readonly Policy<C>[] | undefined,
): Policy<C> {
  ensure(aFunction, answer, 'policyFactory()');
  const known = new WeakMap<PolicyTarget, readonly Answer[]>();

  function ask(Class: Constructor): void {
    const subject = `policyFactory() about ${nameOf(Class)}`;
    const items = [attempt(() => answer(Class as AnyClass), subject) ?? none].flat();
    ensure(aListOfItems, items, subject);
    const byType = new Map<PolicyTarget, Answer[]>([[Class, []]]);
    for (const one of opened(items as ItemData[], none)) {
      const type = 'type' in one.item ? one.item.type : Class;
      const problem = problemWith(one.item, type === Class || (isToken(type) && !known.has(type)));
      if (problem) throw new PolicyError(`${subject}: ${problem}`);
      byType.set(type, [...(byType.get(type) ?? []), one]);
    }
    for (const [type, answers] of byType) known.set(type, answers);
  }

  const data: FactoryData = {
    kind: 'json-policy/factory',
    answersFor(type) {
      if (!known.has(type)) {
        if (isToken(type) || typesOfJson.includes(type)) known.set(type, none);
        else ask(type as Constructor);
      }
      return known.get(type)!;
    },
  };
  return Object.freeze(data);
}

function attempt<Result>(answer: () => Result, subject: string): Result {
  try {
    return answer();
  } catch (cause) {
    if (cause instanceof PolicyError) throw cause;
    throw new PolicyError(`${subject}: the callback threw. See this error's cause.`, { cause });
  }
}

function opened(items: readonly ItemData[], sets: readonly string[]): Answer[] {
  return items.flatMap((item) =>
    'items' in item ? opened(item.items, [...sets, item.name]) : [{ item, sets }],
  );
}

/** What holds for other objects would depend on whether this class was met before them. */
function problemWith(item: Answer['item'], isOwn: boolean): string | undefined {
  const hasGuard = 'rules' in item && item.rules.some(({ kind }) => kind === 'matches');
  if (hasGuard || item.kind === 'json-policy/everywhere' || item.kind === 'json-policy/factory')
    return 'an answer cannot hold matches(), everywhere() or a factory. List it beside the factory.';
  if (isOwn || !('type' in item)) return undefined;
  return `the answer has an item for ${nameOf(item.type)}. Give it when asked about that class, or list it beside the factory.`;
}
