import { Heat, maxCompiledMembers } from '../../codegen/heat.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { Fault, locate } from '../../support/fault.js';
import type { Members } from '../../support/objects.js';
import { PerKey } from '../../support/shape-cache.js';
import { jsonValue } from '../../types/descriptors.js';
import { exactly, loosely, type Place } from '../reader.js';
import type { ReadState } from '../state.js';
import type { Properties } from './properties.js';
import { Slot } from './slot.js';

/** Makes the model, unless it is given one, and sets its properties. */
export type CompiledShape = (json: Members, state: ReadState, given?: Members) => Members;

/** What is done, in order, with the input objects of one contract that have the same keys. */
export class Shape {
  readonly contract: Contract;
  readonly slots: PerKey<string, Slot>;
  readonly offered: PerKey<string, Slot>;
  readonly extensionKeys: string[] = [];
  /** The place of the `extensionData` dictionary. */
  readonly extensionPlace: Place | undefined;
  readonly skippedKeys: string[] = [];
  /** The required members that these keys lack. */
  readonly absent: readonly Member[];
  /** Makes a fault for each key that is rejected, or that repeats a property. */
  readonly problems: (() => Error)[] = [];
  /** Whether `restrictedMembers` may refuse a key. That depends on the caller, and so is not in `problems`. */
  readonly mayBeRestricted: boolean;
  /** Whether no key is wrong or missing. */
  readonly isComplete: boolean;
  /** Whether all values are read before any is set, so that conditions see the model as it was. */
  readonly hasConditions: boolean;
  /** Absent where the shape is too large to compile. */
  readonly heat: Heat | undefined;
  compiled: CompiledShape | undefined = undefined;

  constructor(
    readonly properties: Properties,
    readonly keys: readonly string[],
    outer: Place,
  ) {
    const { contract, extension } = properties;
    const claimed = new Map<string, string>();
    const keysTo = {
      property: [] as string[],
      offered: [] as string[],
      extension: this.extensionKeys,
      misspelt: this.skippedKeys,
      skipped: this.skippedKeys,
    };
    let hasRejected = false;
    for (const key of keys) {
      const { kind, member } = properties.destinationOf(key);
      if (kind === 'rejected' && properties.rejectsRestricted) hasRejected = true;
      else if (kind === 'rejected')
        this.problems.push(() => locate(properties.unknownMemberFault(), key));
      else if (member && claimed.has(member.name) && (kind !== 'offered' || member.compute)) {
        const reason = `Two members stand for ${contract.typeName}.${member.name}. Send one of them`;
        this.problems.push(() => locate(new Fault('name_conflict', reason), key));
      } else {
        if (member) claimed.set(member.name, kind);
        keysTo[kind].push(key);
      }
    }
    const absent = properties.requiredMembers.filter(
      ({ name, compute }) => claimed.get(name) !== (compute ? 'offered' : 'property'),
    );
    // A schema may allow that, or have a default, so it is asked in the member's place.
    for (const member of absent)
      if (properties.asksSchemaAbout(member)) keysTo.property.push(member.wireName);
    for (const member of properties.known.values()) {
      const isAdjusted =
        member.adjust.deserialize && properties.takesInput(member) && !properties.isPartial;
      if (isAdjusted && !claimed.has(member.name) && !absent.includes(member))
        keysTo.property.push(member.wireName);
    }
    const slotFor = slotMaker(properties, outer);
    this.contract = contract;
    this.slots = new PerKey(keysTo.property, slotFor);
    this.offered = new PerKey(keysTo.offered, slotFor);
    this.extensionPlace =
      extension &&
      outer.placeOf(extension.type ?? jsonValue, extension.isExact ? exactly : loosely);
    this.absent = absent.filter((member) => !properties.asksSchemaAbout(member));
    this.hasConditions =
      this.slots.kept.some(({ member }) => member.input.ignoredWhen.length > 0) ||
      this.slots.length > this.slots.kept.length;
    this.mayBeRestricted =
      properties.rejectsRestricted &&
      (hasRejected || this.hasConditions || keysTo.offered.length > 0);
    this.isComplete = this.absent.length + this.problems.length === 0 && !this.mayBeRestricted;
    this.heat = this.slots.length <= maxCompiledMembers ? new Heat() : undefined;
  }
}

function slotMaker(properties: Properties, outer: Place): (key: string, isKept: boolean) => Slot {
  let undeclared: Place | undefined;
  return (key, isKept) => {
    const member = properties.destinationOf(key).member!;
    const type = properties.typeOf(member, outer.scope);
    return new Slot(
      key,
      member,
      isKept || type
        ? outer.placeOf(type, {
            ...(member.isExact ? exactly : loosely),
            relation: member.storage.relation,
          })
        : (undeclared ??= outer.placeOf(type)),
      properties,
    );
  };
}
