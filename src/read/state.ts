import { missingProperty, Watch } from '../conditions/watch.js';
import type { Call } from '../model/call.js';
import { holdsForInput, type Condition } from '../model/condition.js';
import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import type { Settings } from '../model/options.js';
import type { Scope } from '../model/scope.js';
import { refuseOrWarn, type WarningSource } from '../model/warnings.js';
import type { Callback } from '../policy/callbacks.js';
import { allowDeeper, uncheckedDepth } from '../support/depth.js';
import { Expansion } from '../support/expansion.js';
import { locate, type PathSegment } from '../support/fault.js';
import { addIfNew, isPlainObject, type Members } from '../support/objects.js';
import { absentObject, needsObject, withoutObject } from '../support/tripwire.js';
import { ExactNumbers } from '../text/exact-numbers.js';
import type { Parsed } from '../text/parse.js';
import type { JsonType } from '../types/type.js';
import { isOwnMask, isOwnMaskOn, maskInReplacement, type ShownMasks } from './members/masks.js';
import type { Mode } from './mode.js';
import type { References } from './references.js';
import { needsStoredObject, unsettable } from './restricted.js';

/** How a union has fared with one object. */
export interface Attempt {
  readonly type: JsonType | undefined;
  readonly isExact: boolean;
  readonly bypassed: readonly Callback[];
  readonly outcome:
    | { readonly value: unknown; readonly member: JsonType | undefined }
    | { readonly reason: string };
}

const noPath: PathSegment[] = [];
const maxRepeatedChecks = 16;

/** All that belongs to one call, so that nothing of it can reach another. */
export class ReadState implements Call, WarningSource {
  readonly scope: Scope;
  readonly context: unknown;
  readonly callbacks: readonly Callback[];
  readonly settings: Settings;
  depth = 0;
  /** Down to this depth, no limit needs a look. */
  depthLimit: number;
  references: References | undefined = undefined;
  /** Whether the input changes something stored: it is a patch, or inside a `partialOf`. */
  isUpdate = false;
  /** In a patch: finds the masks that the caller is shown for its target. */
  storedMasks: (() => ShownMasks) | undefined = undefined;
  /** The models that stand for stored rows, and have only what the input gives them. */
  links: Set<object> | undefined = undefined;
  /** A patch need not hold required members. */
  isPatch = false;
  /** In a patch, outside arrays, null means that a plain object has no such key. */
  dropsNulls = false;
  /** While a union tries its members: how the unions within it have fared with each object. */
  attempts: Map<object, Attempt[]> | undefined = undefined;
  /** While a union tries its members: what each screen has made of each object. */
  screened: Map<object, WeakMap<object, unknown>> | undefined = undefined;
  /** Under `sealed`: the existing objects that input changes, whose conditions are watched. */
  storedTargets: Map<object, Contract> | undefined = undefined;
  issueCount = 0;
  /** Only a patch and `sealed: 'report'` keep track of it. */
  path: PathSegment[] = noPath;
  #expansion: Expansion | undefined;
  /** The objects that `checkDepth` has been to, of those that it may meet again. */
  #checked: Set<object> | undefined;
  #exactNumbers: ExactNumbers | undefined;

  /** @param parsed Absent when the data is the caller's, of which the result must share nothing. */
  constructor(
    { scope, context, callbacks }: Call,
    readonly mode: Mode,
    readonly parsed: Parsed | undefined,
  ) {
    this.scope = scope;
    this.context = context;
    this.callbacks = callbacks;
    this.settings = scope.settings;
    if (this.settings.sealed === 'report') this.path = [];
    this.depthLimit = Math.min(this.settings.maxDepth, uncheckedDepth);
  }

  /** Whether data that needs no change can go into the result as it is. */
  get canShareInput(): boolean {
    return this.parsed !== undefined && this.references === undefined && !this.dropsNulls;
  }

  get gathersIssues(): boolean {
    return this.settings.allErrors && !this.attempts;
  }

  get exactNumbers(): ExactNumbers | undefined {
    return (this.#exactNumbers ??= this.parsed && new ExactNumbers(this.parsed));
  }

  /** Goes down into an object of the input. `leave` must follow. */
  enter(json: object): void {
    // Parsed text is a tree, while the caller's own data may hold one object many times over.
    if (!this.parsed)
      (this.#expansion ??= new Expansion(this.settings.maxExpansion, 'input')).count(
        json,
        this.depth,
      );
    this.descend();
  }

  /** The same, for what needs no counting. */
  descend(): void {
    if (this.depth >= this.depthLimit) {
      this.depthLimit = allowDeeper(this.depth, this.settings.maxDepth);
    }
    this.depth++;
  }

  leave(): void {
    this.depth--;
  }

  /** An object's keys. In the caller's data, a member that is undefined is absent. */
  keysOf(json: Members): string[] {
    const keys = Object.keys(json);
    if (this.parsed && !this.references) return keys;
    return keys.filter((key) => json[key] !== undefined && !(this.references && key === '$id'));
  }

  /**
   * A dictionary's keys, without those that its rules ignore. By default these are the rules of `everywhere`.
   *
   * @param isMerged Whether `target` is a stored dictionary that a patch changes in place.
   */
  entryKeysOf(
    json: Members,
    keys = this.keysOf(json),
    rules = this.scope.dataKeys,
    target?: object,
    isMerged = false,
  ): string[] {
    if (!rules) return keys;
    return keys.filter((key) => {
      const member = rules.member(key);
      const isRead = member.input.isOpen && !this.ignoresInput(member, json[key], target);
      if (!isRead && this.settings.restrictedMembers === 'reject') throw locate(unsettable(), key);
      if (!isRead || !this.isUpdate) return isRead;
      if (isMerged) return !isOwnMaskOn(member, json[key], target!, this);
      if (isOwnMask(member, json[key], undefined, this)) throw locate(maskInReplacement(), key);
      return true;
    });
  }

  /**
   * Whether one of the member's `ignoreInputIf` conditions holds.
   *
   * @param target `absentObject` under `partialOf`, which has no stored object to give.
   */
  ignoresInput(member: Member, json: unknown, target: object | undefined): boolean {
    const { ignoredWhen } = member.input;
    if (ignoredWhen.length === 0) return false;
    this.checkDepth(json);
    return ignoredWhen.some((condition) => {
      if (target !== absentObject) this.#watchTarget(member, condition, json, target as Members);
      const answer = withoutObject(() => holdsForInput(condition, json, target, this));
      if (answer !== needsObject) return answer;
      throw needsStoredObject(member.typeName, `a condition of ${member.subject} reads its target`);
    });
  }

  /** Notes that input is about to change an object that exists, which a query may have loaded in part. */
  noteStored(target: object, contract: Contract): void {
    if (this.settings.sealed) (this.storedTargets ??= new Map()).set(target, contract);
  }

  noteLink(link: object, contract: Contract): void {
    (this.links ??= new Set()).add(link);
    this.noteStored(link, contract);
  }

  /** Undefined unless the target is a stored object, and it or the member's value may lack something. */
  #watchFor(member: Member, target: Members, value?: unknown): Watch | undefined {
    const contract = this.storedTargets?.get(target);
    const watch = contract && new Watch(member, contract, this.scope);
    return watch?.isNeeded(target, value) ? watch : undefined;
  }

  #watchTarget(member: Member, condition: Condition, json: unknown, target: Members): void {
    // An adapter's own condition expects a key to be missing from a new row.
    if (condition.isFromAdapter) return;
    const missing = this.#watchFor(member, target)?.missingForInput(condition, json, target, this);
    if (missing) refuseOrWarn(missingProperty(member, missing), this);
  }

  /** Whether a stored object lacks a property that a condition for output reads. It is known only under `sealed`. */
  lacksFor(member: Member, condition: Condition, value: unknown, target: object): boolean {
    const owner = target as Members;
    const watch = this.#watchFor(member, owner, value);
    return watch?.missingForOutput(condition, value, owner, this) !== undefined;
  }

  /** A member that would not be read is not demanded. Its conditions are asked with no value. */
  demands(member: Member, target: object | undefined): boolean {
    try {
      return !this.ignoresInput(member, undefined, target);
    } catch {
      return true;
    }
  }

  /** Reads a value that a patch holds whole, with its nulls and all of its members. */
  asWhole(read: () => unknown): unknown {
    const { isPatch, dropsNulls } = this;
    this.isPatch = this.dropsNulls = false;
    try {
      return read();
    } finally {
      this.isPatch = isPatch;
      this.dropsNulls = dropsNulls;
    }
  }

  /** Holds data that nothing else walks to `maxDepth`. `References` has done so for all of it. */
  checkDepth(json: unknown): void {
    if (typeof json === 'object' && json !== null && !this.references) this.#checkObject(json);
  }

  #checkObject(json: object): void {
    // What is passed over in the caller's data may be an entity, or lead back to its owner.
    if (!this.parsed && !Array.isArray(json) && !isPlainObject(json)) return;
    // Each level of a recursive type may ask about all that lies below it.
    const mayComeAgain = !this.parsed || this.depth > maxRepeatedChecks;
    if (mayComeAgain && !addIfNew((this.#checked ??= new Set()), json)) return;
    this.descend();
    let key: PathSegment = 0;
    try {
      if (Array.isArray(json)) {
        for (let index = 0; index < json.length; index++) {
          const item: unknown = json.at(index);
          if (typeof item !== 'object' || item === null) continue;
          key = index;
          this.#checkObject(item);
        }
      } else {
        for (const name in json) {
          const member = (json as Members)[name];
          if (typeof member !== 'object' || member === null || !Object.hasOwn(json, name)) continue;
          key = name;
          this.#checkObject(member);
        }
      }
    } catch (thrown) {
      throw locate(thrown, key);
    }
    this.leave();
  }
}
