// A condition that reads a column which the query left out gets undefined, and may then reveal.
// Most owners are plainly complete. For any other, the condition is first tried on a watched stand-in.
import { js, type Source } from '../../codegen/source.js';
import { ownerReadsOf } from '../../contract/condition-reads.js';
import type { Condition } from '../../contract/condition.js';
import type { Contract } from '../../contract/contract.js';
import type { Doubt } from '../../contract/doubts.js';
import type { Member } from '../../contract/member.js';
import { bound } from '../../policy/template.js';
import { attempt, findProperty, isRootPrototype, type Members } from '../../support/objects.js';
import type { Eventual } from '../../support/promises.js';
import { isToken, keyOf } from '../../types/runtime-type.js';
import { awaitable } from '../members/decisions.js';
import type { WriteState } from '../state.js';

/** One condition, and how to tell that an owner may lack something that it reads. */
export class Watch {
  /** The properties whose absence makes an owner suspect. */
  readonly #needed: readonly string[];
  /** Whether every owner is: a plain row has lost the getters of its class, and a condition may use any. */
  readonly #suspectsAll: boolean;
  readonly #isComplete: boolean;
  /** What an adapter has declared. It may be an accessor, and yet only loads a value. */
  readonly #attributes: ReadonlySet<string>;

  constructor(
    readonly condition: Condition,
    readonly contract: Contract,
  ) {
    const { prototype, extra } = contract.identity;
    const { names, isComplete } = ownerReadsOf(condition);
    this.#attributes = new Set(
      contract.named.filter((name) => contract.member(name).isFromFactory),
    );
    const isGetter = (name: string): boolean =>
      !!findProperty(prototype, name)?.get && !this.#attributes.has(name);
    const stored = contract.named.filter((name) => {
      const { compute, access } = contract.member(name);
      return !compute && !access.get && name !== contract.extensionData && !name.includes('.');
    });
    this.#isComplete = isComplete && !names.some(isGetter);
    const read = this.#isComplete ? names : [...new Set([...names, ...stored])];
    this.#needed = read.filter((name) => !isGetter(name) && !contract.member(name).mayBeAbsent);
    this.#suspectsAll =
      !this.#isComplete && isRootPrototype(prototype) && extra.some((type) => !isToken(type));
  }

  get isIdle(): boolean {
    return this.#needed.length === 0 && !this.#suspectsAll;
  }

  /** A property that the owner lacks and the condition may read. No hidden getter is called to find out. */
  lackOf(owner: Members): string | undefined {
    return this.#needed.find((name) => {
      const isLoadable =
        this.#attributes.has(name) || !Object.getOwnPropertyDescriptor(owner, name)?.get;
      return isLoadable && owner[name] === undefined;
    });
  }

  suspects(owner: Members): boolean {
    return this.#suspectsAll || this.lackOf(owner) !== undefined;
  }

  /** An expression over `owner` that is true at least where `suspects` is. */
  get suspicionSource(): Source {
    if (!this.#isComplete) return js`true`;
    return js`(false ${this.#needed.map((name) => js`|| owner[${name}] === undefined`)})`;
  }

  /**
   * The first missing property that the condition really reads. Its answer is not used, since the
   * stand-in is not the owner itself: it has no `#private` fields, and is in no Set.
   */
  missingRead(value: unknown, owner: Members, state: WriteState): Eventual<string | undefined> {
    const { contract } = this;
    let missing: string | undefined;
    let depth = 0;
    const standIn = new Proxy(owner, {
      get(_owner, name, receiver): unknown {
        depth++;
        const found = attempt(() => Reflect.get(owner, name, receiver)) ?? Reflect.get(owner, name);
        depth--;
        if (found !== undefined || typeof name !== 'string' || contract.member(name).mayBeAbsent)
          return found;
        // Getters and libraries look for members of their own, which need not be there.
        const isProbing = depth > 0 || /^([_$]|then$|toJSON$)/.test(name);
        if (!isProbing || contract.named.includes(name)) missing ??= name;
        return found;
      },
    });
    const answer = attempt(() =>
      awaitable(bound(this.condition.ask, state)(value, standIn, state.context), state),
    );
    const missed = (): string | undefined => missing;
    return answer instanceof Promise ? answer.then(missed, missed) : missing;
  }
}

export function watchesOf({ hiddenWhen, redactions }: Member, contract: Contract): Watch[] {
  const conditions = [...hiddenWhen, ...redactions.flatMap(({ when }) => when ?? [])];
  return conditions
    .map((condition) => new Watch(condition, contract))
    .filter(({ isIdle }) => !isIdle);
}

export function missingInOwner(
  { subject }: Member,
  name: string | undefined,
  verb: 'reads' | 'may read',
): Doubt {
  const cure = name
    ? `'${name}', which this object lacks. Load it. If the condition is right without it, declare p.property('${name}').as(optional(…))`
    : 'a getter, which this plain object lacks. Pass an instance';
  return {
    code: 'missing_member',
    subject: `${subject} ${name}`,
    reason: () => `A condition of ${subject} ${verb} ${cure}`,
  };
}

/** Whether a member is a getter of a declared class, and so lost on the plain objects of this contract. */
export function isLostGetter(member: Member, { identity }: Contract): boolean {
  if (
    !isRootPrototype(identity.prototype) ||
    member.compute ||
    member.mayBeAbsent ||
    member.isFromFactory
  )
    return false;
  return identity.extra.some((type) => {
    const { get, set } = (!isToken(type) && findProperty(keyOf(type), member.name)) || {};
    return get && !set;
  });
}

export function lostGetter({ subject, name }: Member): Doubt {
  const reason = `${subject} is a getter, which a plain object has lost. Pass an instance, or make it p.computed('${name}', …)`;
  return { code: 'missing_member', subject, reason: () => reason };
}
