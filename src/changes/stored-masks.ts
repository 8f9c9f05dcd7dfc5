import { Checklist, expectationOf, type Expectation } from '../conditions/checklist.js';
import type { Call } from '../model/call.js';
import { masksOn } from '../read/members/masks.js';
import { addIfNew, isMap, isObject, isSet, type Members } from '../support/objects.js';
import type { JsonType } from '../types/type.js';

/**
 * The masks of all masked properties inside a patch's target. An array in a patch replaces the stored
 * one, so nothing says which stored item a sent one stands for, and a mask such as `…1234` is looked for among all.
 */
export function masksWithin(target: object, type: JsonType, call: Call): Set<unknown> {
  const masks = new Set<unknown>();
  const seen = new Set<object>();
  const pending: [unknown, Expectation][] = [[target, expectationOf(type, call.scope)]];
  for (const [value, expectation] of pending) {
    if (!isObject(value) || !expectation.mayHoldModels || !addIfNew(seen, value)) continue;
    const contents = expectation.contentsOf(value);
    if (contents instanceof Checklist) {
      for (const member of contents.contract.members) {
        if (!member.isWritten || member.compute) continue;
        if (member.redactions.length > 0)
          masksOn(member, value, call).forEach((mask) => masks.add(mask));
        else pending.push([member.valueOn(value), contents.expectationOf(member.name)]);
      }
    } else if (contents) for (const item of itemsOf(value)) pending.push([item, contents]);
  }
  return masks;
}

function itemsOf(collection: Members): Iterable<unknown> {
  return isMap(collection) || isSet(collection) ? collection.values() : Object.values(collection);
}
