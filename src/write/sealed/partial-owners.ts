// A condition that reads a column which the query left out gets undefined, and may then reveal.
// Most owners are plainly complete. For any other, the condition is first tried on a watched stand-in.
import { js, type Source } from '../../codegen/source.js';
import { ownerReadsOf, readsValue } from '../../model/condition-reads.js';
import type { Condition } from '../../model/condition.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import type { Warning } from '../../model/warnings.js';
import { bound } from '../../policy/callbacks.js';
import {
  attempt,
  findProperty,
  isRootPrototype,
  none,
  type Members,
} from '../../support/objects.js';
import type { Eventual } from '../../support/promises.js';
import { isToken, keyOf } from '../../types/runtime-type.js';
import { awaitable } from '../members/decisions.js';
import type { WriteState } from '../state.js';
import {
  isGetter,
  isMissing,
  lackWithin,
  needsAlong,
  storedIn,
  watched,
  type Need,
} from './needs.js';

/** One condition, and how to tell that an owner may lack something that it reads. */
export class Watch {
  /** The properties whose absence makes an owner suspect. */
  readonly #needed: readonly string[];
  /** Whether every owner is: a plain row has lost the getters of its class, and a condition may use any. */
  readonly #suspectsAll: boolean;
  readonly #isComplete: boolean;
  /** The properties that hold models, of which the condition may read members in turn. */
  readonly #holders: readonly Need[];
  /** The same for the value that the condition is asked about. */
  readonly #inValue: readonly Need[];

  constructor(
    readonly condition: Condition,
    readonly contract: Contract,
    member: Member,
    scope: Scope,
  ) {
    const { prototype, extra } = contract.identity;
    const { names, isComplete, paths } = ownerReadsOf(condition);
    const isComputed = (name: string): boolean => isGetter(contract.member(name), contract);
    const stored = storedIn(contract).flatMap(({ name, access }) => (access.get ? [] : name));
    this.#isComplete = isComplete && !names.some(isComputed);
    const read = this.#isComplete ? names : [...new Set([...names, ...stored])];
    this.#needed = read.filter((name) => !isComputed(name) && !contract.member(name).mayBeAbsent);
    const holdersAlong = (path: readonly string[]): Need[] =>
      needsAlong(path, contract, scope).filter(({ within }) => within.length > 0);
    this.#inValue = readsValue(condition) && !member.compute ? holdersAlong([member.name]) : none;
    const reached = this.#isComplete ? paths : [...paths, none];
    this.#holders = [...reached.flatMap(holdersAlong), ...this.#inValue];
    this.#suspectsAll =
      !this.#isComplete && isRootPrototype(prototype) && extra.some((type) => !isToken(type));
  }

  get isIdle(): boolean {
    return this.#needed.length + this.#holders.length === 0 && !this.#suspectsAll;
  }

  /** A property that the owner, or a model in it, lacks and the condition may read. */
  lackOf(owner: Members): string | undefined {
    for (const name of this.#needed) {
      const member = this.contract.member(name);
      if (isLoadable(member, owner) && owner[name] === undefined && isMissing(member, owner))
        return name;
    }
    for (const need of this.#holders) {
      const lack = isLoadable(need.member, owner) && lackWithin(need.member.valueOn(owner), need);
      if (lack) return lack;
    }
    return undefined;
  }

  suspects(owner: Members): boolean {
    return this.#suspectsAll || this.lackOf(owner) !== undefined;
  }

  /** An expression over `owner` that is true at least where `suspects` is. */
  get suspicionSource(): Source {
    if (!this.#isComplete) return js`true`;
    const own = this.#needed.map((name) => js`|| owner[${name}] === undefined`);
    return js`(false ${own} ${this.#holders.map((need) => lackSource(js`owner`, need))})`;
  }

  /**
   * The first missing property that the condition really reads. Its answer is not used, since the
   * stand-in is not the owner itself: it has no `#private` fields, and is in no Set.
   */
  missingRead(value: unknown, owner: Members, state: WriteState): Eventual<string | undefined> {
    const { contract } = this;
    let missing: string | undefined;
    let depth = 0;
    const holders = this.#holders;
    const note = (name: string): void => void (missing ??= name);
    const standIn = new Proxy(owner, {
      get(_owner, name, receiver): unknown {
        depth++;
        const found = attempt(() => Reflect.get(owner, name, receiver)) ?? Reflect.get(owner, name);
        depth--;
        if (found !== undefined) {
          const needs = holders.filter(({ member }) => member.name === name);
          return watched(found, needs, note);
        }
        if (typeof name !== 'string' || !isMissing(contract.member(name), owner)) return found;
        // Getters and libraries look for members of their own, which need not be there.
        const isProbing = depth > 0 || /^([_$]|then$|toJSON$)/.test(name);
        if (!isProbing || contract.named.includes(name)) note(name);
        return found;
      },
    });
    const isPartial = this.#inValue.some((need) => lackWithin(need.member.valueOn(owner), need));
    const given = isPartial ? watched(value, this.#inValue, note) : value;
    const answer = attempt(() =>
      awaitable(bound(this.condition.ask, state)(given, standIn, state.context), state),
    );
    const missed = (): string | undefined => missing;
    return answer instanceof Promise ? answer.then(missed, missed) : missing;
  }
}

/** No hidden getter is called to find out what an owner lacks. */
function isLoadable({ name, storage }: Member, owner: Members): boolean {
  return storage.isFromFactory || !Object.getOwnPropertyDescriptor(owner, name)?.get;
}

function lackSource(holder: Source, { member, within }: Need): Source {
  // A plain access may load a lazy relation.
  if (member.access.get) return js`|| true`;
  const value = js`${holder}?.[${member.name}]`;
  if (within.length === 0) return js`|| ${value} === undefined`;
  return js`${within.map((need) => lackSource(value, need))}`;
}

export function watchesOf(member: Member, contract: Contract, scope: Scope): Watch[] {
  const { hiddenWhen, redactions } = member;
  const conditions = [...hiddenWhen, ...redactions.flatMap(({ when }) => when ?? [])];
  return conditions
    .map((condition) => new Watch(condition, contract, member, scope))
    .filter(({ isIdle }) => !isIdle);
}

export function missingInOwner(
  { subject }: Member,
  name: string | undefined,
  verb: 'reads' | 'may read',
): Warning {
  const declared = name?.includes('.')
    ? 'it as optional(…) in its type'
    : `p.property('${name}').as(optional(…))`;
  const cure = name
    ? `'${name}', which this object lacks. Load it. If the condition is right without it, declare ${declared}`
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
    member.storage.isFromFactory
  )
    return false;
  return identity.extra.some((type) => {
    const { get, set } = (!isToken(type) && findProperty(keyOf(type), member.name)) || {};
    return get && !set;
  });
}

export function lostGetter({ subject, name }: Member): Warning {
  const reason = `${subject} is a getter, which a plain object has lost. Pass an instance, or make it p.computed('${name}', …)`;
  return { code: 'missing_member', subject, reason: () => reason };
}
