import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import type { Caller } from '../../policy/callbacks.js';
import { Fault, locate } from '../../support/fault.js';
import { anySpelling } from '../../support/naming.js';
import {
  findProperty,
  isMap,
  isObject,
  isPlainObject,
  isRootPrototype,
  type Members,
} from '../../support/objects.js';
import { isToken, type Constructor } from '../../types/runtime-type.js';
import { factsOf, factsOfClass } from '../reading/class-facts.js';
import { GuessedProperties, guessProperties } from '../reading/properties.js';
import { writtenForm } from '../reading/written-form.js';

/**
 * What a patch can set on one object. A class's known properties are those of reading, so that a
 * patch cannot reach what was attached to an instance later. Where a fresh instance tells nothing,
 * and for plain objects, they are the target's own.
 */
export function propertiesOfTarget(contract: Contract, target: Members): GuessedProperties {
  const { prototype, type } = contract.identity;
  const ofClass = type === Object || isToken(type) ? undefined : factsOfClass(type as Constructor);
  const showsFields = Object.keys(ofClass?.sample ?? {}).length > 0 && !ofClass?.isRecord;
  if (showsFields && !isRootPrototype(prototype)) return guessProperties(contract);
  const own = factsOf(prototype, target);
  const access = new Map([...(showsFields ? ofClass!.access : []), ...own.access]);
  // Passing over a frozen member in silence would lose the update.
  for (const name of Object.keys(target)) {
    if (access.get(name) === 'readOnly' && !findProperty(target, name)?.get)
      access.set(name, 'writable');
  }
  return new GuessedProperties(contract, { ...own, access });
}

/** The spellings of what a `toJSON` shows, at its top or in an envelope. */
function spellingsIn(shown: unknown): Set<string> {
  const members = isMap(shown)
    ? Object.fromEntries(shown as Map<string, unknown>)
    : (Object(shown) as Members);
  return new Set(
    [members, ...Object.values(members).filter(isPlainObject)]
      .flatMap(Object.keys)
      .map(anySpelling),
  );
}

/** A field that `toJSON` leaves out is the object's own business, unless a rule names it. */
export class ShownFields {
  readonly #spellings: Set<string> | undefined;
  readonly #empty: string[] = [];

  constructor(
    readonly target: Members,
    shown: unknown,
    readonly contract: Contract,
  ) {
    this.#spellings =
      shown === target || contract.conversion.serialize ? undefined : spellingsIn(shown);
  }

  /** One that is empty may be left out just for that reason, and is judged after the edits. */
  check({ name }: Member): void {
    if (this.#spellings?.has(anySpelling(name)) !== false || this.contract.named.includes(name))
      return;
    const own = Object.getOwnPropertyDescriptor(this.target, name);
    if (!own || !('value' in own)) return;
    if (isObject(own.value) ? Object.keys(own.value).length > 0 : own.value) throw this.#fault();
    this.#empty.push(name);
  }

  checkAfterEdits(caller: Caller): void {
    if (this.#empty.length === 0) return;
    const spellings = spellingsIn(writtenForm(this.target, this.contract, caller));
    const name = this.#empty.find(
      (one) => this.target[one] !== null && !spellings.has(anySpelling(one)),
    );
    if (name !== undefined) throw locate(this.#fault(), ...this.contract.member(name).wirePath);
  }

  #fault(): Fault {
    const reason = `The toJSON of ${this.contract.typeName} does not show this property, so a patch may set it only if a rule names it`;
    return new Fault('unknown_member', reason);
  }
}
