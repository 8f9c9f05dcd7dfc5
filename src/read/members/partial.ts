// `partialOf(T)` applies T's property rules, but gives a plain object and has no stored object to look at.
import type { PolicyError } from '../../errors.js';
import type { Contract } from '../../model/contract.js';
import { modelsOf } from '../../model/edges.js';
import type { Member } from '../../model/member.js';
import type { Scope } from '../../model/scope.js';
import { refuseOrWarn, type WarningSource } from '../../model/warnings.js';
import { bound, type Caller } from '../../policy/callbacks.js';
import { settled } from '../../support/fault.js';
import { attempt, none, type Members } from '../../support/objects.js';
import { absentObject, needsObject, withoutObject } from '../../support/tripwire.js';
import type { TypeInfo } from '../../types/runtime-type.js';
import type { JsonType } from '../../types/type.js';
import type { Occupants } from '../occupants.js';
import { needsStoredObject } from '../restricted.js';
import type { ReadState } from '../state.js';
import { isOwnMask } from './masks.js';
import { Properties, skipped, type Destination } from './properties.js';
import { lostInReplacing } from './replacing.js';
import type { Shape } from './shape.js';

class PartialProperties extends Properties {
  /** The members with conditions. These are checked for each call, since a call's own policies may bring new ones. */
  readonly #conditional: readonly Member[];
  readonly #checkedCalls = new WeakSet<Caller>();
  #checkedUnder: Scope | undefined;

  constructor(readonly whole: Properties) {
    const members = [...whole.known.values()];
    const settable = members.filter((one) => whole.takesInput(one) && !one.input.isKeptOnceStored);
    const { access, unknownMembers, extension } = whole;
    super(whole.contract.withoutWholeModelRules(), {
      members,
      access: new Map([...access, ...settable.map(({ name }) => [name, 'writable'] as const)]),
      unknownMembers,
      listed: [...settable, ...(extension ? [extension] : none)].map(({ name }) => name),
      isPartial: true,
    });
    this.#conditional = settable.filter(({ input }) => input.ignoredWhen.length > 0);
  }

  of(contract: Contract): Properties {
    return this.whole.of(contract);
  }

  typeOf(member: Member, scope: Scope): JsonType | undefined {
    return this.whole.typeOf(member, scope);
  }

  refusalOfUntyped(member: Member): (() => Error) | undefined {
    return this.whole.refusalOfUntyped(member);
  }

  occupantsOf(member: Member, place: TypeInfo, scope: Scope): Occupants | undefined {
    return this.whole.occupantsOf(member, place, scope);
  }

  override noteKeys(keys: readonly string[], state: WarningSource): void {
    this.whole.noteKeys(keys, state);
  }

  override assertReadable(): void {
    this.whole.assertListed();
  }

  override takesInput(member: Member): boolean {
    return super.takesInput(member) || (!this.known.has(member.name) && member.input.isOpen);
  }

  protected unknownDestination(key: string): Destination {
    const destination = this.whole.destinationOf(key);
    return destination.kind === 'offered' ? skipped : destination;
  }

  override get freshTarget(): Members {
    return absentObject as Members;
  }

  /** Throws for a rule that needs the stored object, whatever is sent. */
  assertFitForUpdates(caller: Caller, scope: Scope): void {
    if (this.#conditional.length > 0 && !this.#checkedCalls.has(caller)) {
      for (const member of this.#conditional) this.#assertNeedsNoTarget(member, caller);
      this.#checkedCalls.add(caller);
    }
    if (this.#checkedUnder === scope) return;
    const { whole } = this;
    if (whole.contract.conversion.deserialize) throw this.#unfit('a converter reads it as a whole');
    for (const member of whole.known.values()) {
      if (whole.isOffered(member))
        throw this.#unfit(`constructUsing builds it from ${member.subject}`);
      const lost = this.takesInput(member) && lostInReplacing(member, whole, scope);
      if (lost)
        throw this.#unfit(`${member.subject} would be replaced whole, and ${lost.subject} with it`);
    }
    this.#checkedUnder = scope;
  }

  /** Asks the conditions with no value, so that the mistake shows at the first call and not only once a client sends the member. */
  #assertNeedsNoTarget({ input, subject }: Member, caller: Caller): void {
    for (const { ask } of input.ignoredWhen) {
      const run = (): unknown =>
        settled(bound(ask, caller)(undefined, caller.context, absentObject));
      if (attempt(() => withoutObject(run)) === needsObject)
        throw this.#unfit(`a condition of ${subject} reads its target`);
    }
  }

  #unfit(reason: string): PolicyError {
    return needsStoredObject(this.contract.typeName, reason);
  }
}

const partials = new WeakMap<Properties, PartialProperties>();

export function partialProperties(whole: Properties, caller: Caller, scope: Scope): Properties {
  if (!partials.has(whole)) partials.set(whole, new PartialProperties(whole));
  const partial = partials.get(whole)!;
  partial.assertFitForUpdates(caller, scope);
  return partial;
}

/**
 * Under `partialOf`, the client's tag picks the subtype, and the stored row may be of another.
 * So the client must not get to set a property that some other subtype protects.
 */
export function checkOtherSubtypes(
  { slots, properties }: Shape,
  json: Members,
  declared: JsonType,
  state: ReadState,
): void {
  const { scope } = state;
  const others = modelsOf(declared, scope).filter(
    ({ identity }) => identity.type !== properties.contract.identity.type,
  );
  for (const { key, member: sent } of slots) {
    const isSkipped = (member: Member): boolean =>
      !member.input.isOpen ||
      state.ignoresInput(member, json[key], absentObject) ||
      isOwnMask(member, json[key], undefined, state);
    const protects = (other: Contract): boolean => {
      if (!other.named.includes(sent.name)) return false;
      const member = other.member(sent.name);
      return (
        isSkipped(member) || lostInReplacing(member, properties.of(other), scope) !== undefined
      );
    };
    const other = others.find(protects);
    if (!other || isSkipped(sent)) continue;
    const reason = (): string =>
      `A ${other.typeName} protects '${sent.name}', and partialOf cannot tell whether the stored object is one. Load it, and use populate()`;
    refuseOrWarn(
      { code: 'missing_policy', subject: `${sent.subject} in partialOf`, reason },
      state,
    );
  }
}
