// Suppose `body` is hidden when `note.visibility === 'private'`, and the query did not load
// `visibility`. The test would be false and the body would leak. So unless the row is plainly
// complete, the condition first runs on stand-ins that note what it reads. That answer is not used,
// since a stand-in is not the row itself: it is in no Set, and equals no other reference to the row.
import type { Asker, Condition } from '../model/condition.js';
import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import type { Scope } from '../model/scope.js';
import type { Warning } from '../model/warnings.js';
import { bound } from '../policy/callbacks.js';
import { isObject, type Members } from '../support/objects.js';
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
    const standIns = new StandIns();
    const ownerStandIn = standIns.forObject(owner, this.#owner, '');
    const given = isObject(value)
      ? standIns.forValue(value, this.#value, `${this.member.name}.`)
      : value;
    return missingAfter(tryOut(condition, call, given, ownerStandIn, call.context), standIns, call);
  }

  /** The same for an `ignoreInputIf`, whose target is a stored object. */
  missingForInput(
    condition: Condition,
    json: unknown,
    target: Members,
    call: Asker,
  ): string | undefined {
    const standIns = new StandIns();
    const answer = tryOut(
      condition,
      call,
      json,
      call.context,
      standIns.forObject(target, this.#owner, ''),
    );
    return missingAfter(answer, standIns, call) as string | undefined;
  }
}

/** Runs a condition on stand-ins. If it throws or lacks its context, so will its real run, and that is the error to report. */
function tryOut(
  condition: Condition,
  call: Asker,
  first: unknown,
  second: unknown,
  third: unknown,
): unknown {
  if (condition.needsContext && (call.context === undefined || call.context === null))
    return undefined;
  try {
    return bound(condition.ask, call)(first, second, third);
  } catch {
    return undefined;
  }
}

/** An asynchronous condition may go on reading until its answer is there. */
function missingAfter(
  answer: unknown,
  standIns: StandIns,
  call: Asker,
): Eventual<string | undefined> {
  if (typeof answer === 'boolean' || !isThenable(answer)) return standIns.missing;
  const missing = (): string | undefined => standIns.missing;
  const settled = Promise.resolve(answer).then(missing, missing);
  return call.waits ? settled : standIns.missing;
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
