// A nested model that cannot be changed in place is built anew by its `constructUsing`.
import { bound, type Caller } from '../policy/callbacks.js';
import type { Properties } from '../read/members/properties.js';
import { defineOwn, findProperty, type Members } from '../support/objects.js';

export function canSet(target: object, name: string): boolean {
  const property = findProperty(target, name);
  return property ? Boolean(property.writable || property.set) : Object.isExtensible(target);
}

/** What `constructUsing` would have been given for this model. */
export function valuesOf({ known }: Properties, model: Members, caller: Caller): Members {
  const readable = [...known.values()].filter(
    ({ name, input, isWritten }) => name in model && (input.isOpen || isWritten),
  );
  const values = {
    ...model,
    ...Object.fromEntries(readable.map((member) => [member.name, member.valueOn(model)])),
  };
  for (const { name, compute } of known.values()) {
    if (compute) defineOwn(values, name, bound(compute, caller)(model, caller.context), false);
  }
  return values;
}
