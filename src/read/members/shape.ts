import { Heat, maxCompiledMembers } from '../../codegen/heat.js';
import type { Contract } from '../../contract/contract.js';
import type { Member } from '../../contract/member.js';
import { PerKey } from '../../contract/shape-cache.js';
import { Fault, locate } from '../../support/fault.js';
import type { Members } from '../../support/objects.js';
import { jsonValue } from '../../types/descriptors.js';
import type { Place } from '../reader.js';
import type { ReadState } from '../state.js';
import type { Properties } from './properties.js';
import { Slot } from './slot.js';

/** Makes the model, unless it is given one, and sets its properties. */
export type CompiledShape = (json: Members, state: ReadState, target?: Members) => Members;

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
    for (const key of keys) {
      const { kind, member } = properties.destinationOf(key);
      if (kind === 'rejected') {
        const reason = `${contract.typeName} has no such property, and unknownMembers is 'reject'`;
        throw locate(new Fault('unknown_member', reason), key);
      }
      if (member && kind !== 'offered' && claimed.has(member.name)) {
        const reason = `Two members stand for ${contract.typeName}.${member.name}. Send one of them`;
        throw locate(new Fault('name_conflict', reason), key);
      }
      if (member) claimed.set(member.name, kind);
      keysTo[kind].push(key);
    }
    const slotFor = slotMaker(properties, outer);
    this.contract = contract;
    this.slots = new PerKey(keysTo.property, slotFor);
    this.offered = new PerKey(keysTo.offered, slotFor);
    this.extensionPlace = extension && outer.placeOf(extension.type ?? jsonValue);
    this.absent = properties.requiredMembers.filter(({ name }) => claimed.get(name) !== 'property');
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
      isKept || type ? outer.placeOf(type) : (undeclared ??= outer.placeOf(type)),
      properties,
    );
  };
}
