import type { Contract } from '../../model/contract.js';
import type { Label } from '../../model/name-conflicts.js';
import type { Narrowing } from '../../model/narrowing.js';
import type { Scope } from '../../model/scope.js';
import type { Secret, Secrets } from '../../model/secrets.js';
import { Fault, locate } from '../../support/fault.js';
import { isRootPrototype, type Members } from '../../support/objects.js';
import { chain, type Eventual } from '../../support/promises.js';
import { isObjectOf, nameOf, type Constructor } from '../../types/runtime-type.js';
import { verdictOf } from '../../write/members/decisions.js';
import type { Overrides } from '../../write/members/interpreter.js';
import type { WriteState } from '../../write/state.js';
import { shown, type Verdict } from '../../write/values/verdicts.js';
import { factsOfClass } from '../reading/class-facts.js';
import { memberOn, twinsOf } from '../twins.js';
import { isHiddenPath } from './dotted-keys.js';
import { traceOf } from './notes.js';
import { verdictOnCopy } from './results.js';
import { warnOfCopy } from './warnings.js';

/** A written member that may be another type's secret, or a second spelling of its own type's. */
interface Suspect {
  readonly label: Label;
  /** The keys beside it that it repeats if it has their value. */
  readonly twins: readonly string[];
  readonly isNamedSecret: boolean;
  /** What `strict` refuses it for. */
  readonly refusal: Secret | undefined;
}

/** Which members of one shape need a closer look, given what all policies in force hide. */
export class Review {
  readonly secrets: Secrets;
  readonly suspects: Suspect[] = [];
  /** Whether the look is needed outside of callbacks' results too. */
  readonly isAlwaysDue: boolean;
  readonly #hasOwnPolicy: boolean;
  readonly #hiddenPaths: readonly Label[];

  constructor(
    readonly contract: Contract,
    labels: readonly Label[],
    sample: Members,
    narrowing: Narrowing,
    scope: Scope,
  ) {
    const { secrets } = scope;
    const { strict } = contract.settings;
    this.#hasOwnPolicy = contract.hasOwnPolicy;
    for (const label of labels) {
      const { name } = label;
      const named = secrets.named(name);
      if ((named.length === 0 && !secrets.includesUnnamed) || !Object.hasOwn(sample, name))
        continue;
      if (contract.identity.extra.some((type) => isObjectOf(type)) && contract.named.includes(name))
        continue;
      const member = memberOn(contract, name, sample);
      const isListed = contract.named.includes(name);
      const isDeclared = (isListed && contract.hasAllowList) || member.storage.isFromFactory;
      if (member.compute || (named.length === 0 && isDeclared)) continue;
      const isDecided = isListed || member.isSecret;
      const suspect = {
        label,
        twins: twinsOf(contract, name, sample).filter(
          (twin) =>
            !member.isIncluded &&
            twin in sample &&
            (name.startsWith('_') || !areFieldsOfClass(contract, [name, twin])),
        ),
        isNamedSecret: named.length > 0,
        refusal: strict && !isDecided ? secretAmong(named, scope) : undefined,
      };
      // A refusal that came only when a member is selected would tell a client that its name is a secret's.
      if (narrowing.ofMember(label) || (suspect.refusal && narrowing.picks(name)))
        this.suspects.push(suspect);
    }
    this.secrets = secrets;
    this.#hiddenPaths = labels.filter(({ name }) => isHiddenPath(contract, name, scope));
    this.isAlwaysDue =
      this.#hiddenPaths.length > 0 ||
      this.suspects.some(
        ({ twins, refusal }) => twins.length > 0 || (refusal && !this.#hasOwnPolicy),
      );
  }

  isDue(state: WriteState): boolean {
    return this.isAlwaysDue || (this.suspects.length > 0 && traceOf(state) !== undefined);
  }

  /** @param owner What `data` is a `toJSON`'s copy of, or else `data` itself. */
  overridesFor(data: Members, owner: Members, state: WriteState): Overrides | undefined {
    let overrides: Overrides | undefined;
    for (const suspect of this.suspects) {
      const { name, wirePath } = suspect.label;
      try {
        const verdict = this.#judge(suspect, data, owner, state);
        if (verdict === shown) continue;
        (overrides ??= new Map()).set(
          name,
          chain(verdict, (known) => this.#withOwn(known, name, data, owner, state)),
        );
      } catch (thrown) {
        throw locate(thrown, ...wirePath);
      }
    }
    for (const { name } of this.#hiddenPaths) (overrides ??= new Map()).set(name, undefined);
    return overrides;
  }

  /** A member's own rules may hide what the rule of its original only masks. */
  #withOwn(
    verdict: Verdict,
    name: string,
    data: Members,
    owner: Members,
    state: WriteState,
  ): Eventual<Verdict> {
    if (typeof verdict !== 'string') return verdict;
    const own = verdictOf(memberOn(this.contract, name, data), data[name], owner, state);
    return chain(own, (known): Verdict => (known === shown ? verdict : known));
  }

  #judge(suspect: Suspect, data: Members, owner: Members, state: WriteState): Eventual<Verdict> {
    const { name } = suspect.label;
    const value = data[name];
    if (value === undefined) return shown;
    const twin = suspect.twins.find((key) => data[key] === value);
    if (twin !== undefined) return verdictOf(this.contract.member(twin), value, owner, state);
    const mayBeCopy = traceOf(state) && !this.#isAccountedFor(suspect, data, owner);
    const verdict = mayBeCopy ? verdictOnCopy(data, name, state) : null;
    if (verdict !== null) return verdict;
    const isUndecided = mayBeCopy && this.contract.identity.isUntyped;
    const namesake = isUndecided && secretAmong(state.scope.secrets.named(name), state.scope);
    if (namesake && !suspect.refusal) warnOfCopy(name, nameOf(namesake.type), state);
    // A type's policy does not speak for what its toJSON has taken from elsewhere.
    const isVouchedFor = this.#hasOwnPolicy && name in owner;
    if (!suspect.refusal || isVouchedFor) return shown;
    throw undecidedSecret(suspect.refusal);
  }

  /** Whether a rule says so, or the member is just what the copy's owner has under that name. */
  #isAccountedFor(
    { label: { name }, isNamedSecret }: Suspect,
    data: Members,
    owner: Members,
  ): boolean {
    if (this.contract.member(name).isIncluded) return true;
    if (owner !== data) {
      // An ORM's record has an accessor for each of its attributes, and calling them all is slow.
      return (
        name in owner &&
        ((!isNamedSecret && !Object.hasOwn(owner, name)) || owner[name] === data[name])
      );
    }
    return false;
  }
}

/** Two fields that a class declares are two properties, whatever values they hold, unless one is named as the other's store. */
function areFieldsOfClass({ identity }: Contract, names: readonly string[]): boolean {
  const { sample } =
    typeof identity.type === 'function' ? factsOfClass(identity.type as Constructor) : {};
  const isField = (name: string): boolean =>
    'value' in (Object.getOwnPropertyDescriptor(sample, name) ?? {});
  // A class that cannot be constructed has only the instance at hand to show its fields.
  return sample
    ? names.every(isField)
    : !isRootPrototype(identity.prototype) && !('toJSON' in identity.prototype);
}

/** The first of some named secrets that no later rule has revealed. */
export function secretAmong(named: readonly Secret[], scope: Scope): Secret | undefined {
  return named.find(({ type, name }) => scope.contractOf(type).member(name).isSecret);
}

export function undecidedSecret({ type, name }: Secret): Fault {
  const hider = nameOf(type);
  return new Fault(
    'missing_policy',
    `strict is on, and no rule decides about this member, while ${hider} hides '${name}'. If it is a copy, declare its place as ${hider} with as() or the call's type. If not, declare its object as objectOf({ … }), or give it a type whose policy names the member`,
  );
}
