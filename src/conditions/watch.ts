// Suppose `body` is hidden when `note.visibility === 'private'`, and the query did not load
// `visibility`. The test would be false and the body would leak. So unless the row is plainly
// complete, the condition first runs on stand-ins that note what it reads. That answer is not used,
// since a stand-in is not the row itself: it is in no Set, and equals no other reference to the row.
import type { Asker, Condition } from '../model/condition.js';
import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import type { Scope } from '../model/scope.js';
import type { Warning } from '../model/warnings.js';
import { bound, type Callback } from '../policy/callbacks.js';
import { attempt, isObject, type Members } from '../support/objects.js';
import { isThenable, type Eventual } from '../support/promises.js';
import { checklistOf, expectationOf, type Checklist, type Expectation } from './checklist.js';
import { StandIns } from './stand-ins.js';

/** Watches the conditions of one member, in either direction. */
export class Watch {
  readonly #owner: Checklist;
  readonly #value: Expectation;

  constructor(
    readonly member: Member,
    contract: Contract,
    readonly scope: Scope,
  ) {
    this.#owner = checklistOf(contract, scope);
    this.#value = expectationOf(member.type, scope);
  }

  /** False if no condition can miss anything in the owner, or in the member's value. */
  isNeeded(owner: Members, value?: unknown): boolean {
    return (
      !this.#owner.isComplete(owner, []) || (isObject(value) && !this.#value.isComplete(value))
    );
  }

  /** The path of the first missing property that an `ignoreIf` or a `redactIf` reads. */
  missingForOutput(
    condition: Condition,
    value: unknown,
    owner: Members,
    call: Asker,
  ): Eventual<string | undefined> {
    return this.#run(condition, owner, call, (ask, ownerStandIn, standIns) =>
      ask(
        standIns.forValue(value, this.#value, `${this.member.name}.`),
        ownerStandIn,
        call.context,
      ),
    );
  }

  /** The same for an `ignoreInputIf`, whose target is a stored object. */
  missingForInput(
    condition: Condition,
    json: unknown,
    target: Members,
    call: Asker,
  ): string | undefined {
    const missing = this.#run(condition, target, call, (ask, standIn) =>
      ask(json, call.context, standIn),
    );
    return missing as string | undefined;
  }

  #run(
    condition: Condition,
    owner: Members,
    call: Asker,
    askWith: (ask: Callback, owner: Members, standIns: StandIns) => unknown,
  ): Eventual<string | undefined> {
    if (condition.needsContext && (call.context === undefined || call.context === null))
      return undefined;
    const standIns = new StandIns();
    // If the condition throws, so will its real run, and that is the error to report.
    const answer = attempt(() =>
      askWith(bound(condition.ask, call), standIns.forObject(owner, this.#owner, ''), standIns),
    );
    if (typeof answer === 'boolean' || !isThenable(answer)) return standIns.missing;
    const missing = (): string | undefined => standIns.missing;
    const settled = Promise.resolve(answer).then(missing, missing);
    return call.waits ? settled : standIns.missing;
  }
}

/** The conditions that decide whether, or how, a member is serialized. */
export function outputConditionsOf({ hiddenWhen, redactions }: Member): Condition[] {
  return [...hiddenWhen, ...redactions.flatMap(({ when }) => when ?? [])];
}

/** @param verb `may read` where the condition was not run to find out. */
export function missingProperty(
  { subject }: Member,
  path: string,
  verb: 'reads' | 'may read' = 'reads',
): Warning {
  const declared = path.includes('.')
    ? 'it as optional(…) in its type'
    : `p.property('${path}').as(optional(…))`;
  return {
    code: 'missing_member',
    subject: `${subject} ${path}`,
    reason: () =>
      `A condition of ${subject} ${verb} '${path}', which this object lacks. Load it. If the condition is right without it, declare ${declared}`,
  };
}
