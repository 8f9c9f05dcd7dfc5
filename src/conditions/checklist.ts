// Says what the objects that a condition is given should have, and whether one has all of it.
import { Heat, maxCompiledMembers } from '../codegen/heat.js';
import { FunctionBuilder, js } from '../codegen/source.js';
import type { Contract } from '../model/contract.js';
import type { Member } from '../model/member.js';
import type { Scope } from '../model/scope.js';
import { declaredMember } from '../model/sealed-unions.js';
import { narrowByTag } from '../model/subtype-tree.js';
import { declarationFor } from '../model/unions.js';
import { memoized } from '../support/memo.js';
import {
  isMap,
  isObject,
  isPlainObject,
  isSet,
  kindOfInstances,
  prototypeOf,
  type Members,
} from '../support/objects.js';
import { Declaration, formsWithin } from '../types/declaration.js';
import type { JsonType } from '../types/type.js';
import { mayCallGetter, storedPropertiesOf } from './stored-properties.js';

/** Past this many objects, the check stops and says no, so that its cost does not grow with the data. */
const maxChecked = 32;

/** Each object that one check has been to, followed by what it was checked against. */
type Checked = unknown[];

/** What a condition can miss inside the values of one declared type. */
export class Expectation {
  /** False for a type such as `String`, `arrayOf(Date)` or `jsonValue`, in which nothing can be missing. */
  readonly mayHoldModels: boolean;
  #element: Expectation | undefined;
  #entry: Expectation | undefined;
  #last: { prototype: unknown; contents: Contents | undefined } | undefined;

  constructor(
    readonly declared: Declaration,
    readonly scope: Scope,
  ) {
    this.mayHoldModels = formsWithin(declared.type).some(
      ({ form }) => form === 'model' || form === 'undeclared',
    );
  }

  /** The checklist of a model, or the expectation for the items of a collection. Undefined for any other object. */
  contentsOf(value: Members): Contents | undefined {
    const prototype: unknown = Object.getPrototypeOf(value);
    if (this.#last && this.#last.prototype === prototype) return this.#last.contents;
    const { declared, scope } = this;
    if (declared.info.form === 'union') {
      const choice = declaredMember(declared.info.members, value, scope);
      // A row that lacks what tells the members apart is held to all of them.
      const { type } = choice.chosen.length > 0 ? declarationFor(declared, choice) : {};
      if (type) return expectationOf(type, scope).contentsOf(value);
    }
    const contents = this.#findContents(value);
    if (contents instanceof Checklist && contents.contract.levels.length > 0)
      return checklistOf(narrowByTag(contents.contract, value, scope), scope);
    if (declared.info.form !== 'union') this.#last = { prototype, contents };
    return contents;
  }

  #findContents(value: Members): Contents | undefined {
    const { declared, scope } = this;
    const kind = kindOfInstances(value);
    if (kind === 'array' || kind === 'set')
      return (this.#element ??= expectationOf(declared.element.type, scope));
    if (kind === 'map' || (declared.typesItsValues && isPlainObject(value)))
      return (this.#entry ??= expectationOf(declared.entry.type, scope));
    if (kind !== 'model') return undefined;
    const contract = scope.contract(prototypeOf(value), declared.targets);
    // An ORM may give a nested object a class of its own, so that only the declared type has a policy.
    const isDescribed =
      contract.hasOwnPolicy ||
      contract.hasAllowList ||
      declared.targets.some((target) => scope.contractOf(target).hasOwnPolicy);
    return isDescribed ? checklistOf(contract, scope) : undefined;
  }

  isComplete(value: unknown, checked: Checked = []): boolean {
    if (!this.mayHoldModels || !isObject(value)) return true;
    const contents = this.contentsOf(value);
    if (!contents) return true;
    for (let at = 0; at < checked.length; at += 2)
      if (checked[at] === value && checked[at + 1] === contents) return true;
    if (checked.push(value, contents) > 2 * maxChecked) return false;
    if (contents instanceof Checklist) return contents.isComplete(value, checked);
    // Even counting the keys of a plain dictionary takes as long as it is large.
    const items = Array.isArray(value)
      ? value
      : isSet(value) || isMap(value)
        ? value.values()
        : undefined;
    if (!items) return false;
    let count = 0;
    for (const item of items)
      if (++count > maxChecked || !contents.isComplete(item, checked)) return false;
    return true;
  }
}

export type Contents = Checklist | Expectation;

/** Stands for a value that only a hidden getter could give. Such a getter is never called just to check. */
const behindGetter = Symbol('behind a getter');

/** The properties that the objects of one contract should have. */
export class Checklist {
  /** Whether a condition may also read properties that nothing names, so that no object is known to be complete. */
  readonly isOpen: boolean;
  /** Whether an object, and each model inside it, has every property. Generated code takes over once this is hot. */
  isComplete: (model: Members, checked: Checked) => boolean;

  readonly #stored: readonly Member[];
  readonly #heat = new Heat();
  readonly #expectations = new Map<string, Expectation>();

  constructor(
    readonly contract: Contract,
    readonly scope: Scope,
  ) {
    const { stored, isOpen } = storedPropertiesOf(contract);
    this.#stored = stored;
    this.isOpen = isOpen;
    this.isComplete = isOpen ? () => false : (model, checked) => this.#interpret(model, checked);
  }

  expectationOf(name: string): Expectation {
    const known = this.#expectations.get(name);
    if (known) return known;
    const expectation = expectationOf(this.contract.member(name).type, this.scope);
    // Other names come from the data, and may be endless.
    if (this.has(name)) this.#expectations.set(name, expectation);
    return expectation;
  }

  /** Whether the type is known to have a property. */
  has(name: string): boolean {
    return (
      this.contract.named.includes(name) || this.#stored.some((member) => member.name === name)
    );
  }

  /** The first property that a model should have and lacks. It does not look inside the values. */
  firstLackOf(model: Members): string | undefined {
    return this.#stored.find(
      (member) => load(member, model) === undefined && isMissing(member, model),
    )?.name;
  }

  #interpret(model: Members, checked: Checked): boolean {
    if (
      this.#stored.length <= maxCompiledMembers &&
      this.#heat.isDue(this.contract.settings.compile)
    )
      this.isComplete = this.#compile();
    return this.#stored.every((member) =>
      this.#accepts(member, load(member, model), model, checked),
    );
  }

  #accepts(member: Member, value: unknown, model: Members, checked: Checked): boolean {
    if (value === undefined) return !isMissing(member, model);
    if (!isObject(value)) return value !== behindGetter;
    return this.expectationOf(member.name).isComplete(value, checked);
  }

  #compile(): Checklist['isComplete'] {
    const code = new FunctionBuilder();
    const checks = this.#stored.map((member) => {
      const inside = expectationOf(member.type, this.scope);
      const isField =
        !member.access.get && mayCallGetter(member) && !(member.name in Object.prototype);
      const loading = isField
        ? js`model[${member.name}]`
        : js`${code.ref(load)}(${code.ref(member)}, model)`;
      const lacksInside = inside.mayHoldModels
        ? js`|| (typeof value === 'object' && !${code.ref(inside)}.isComplete(value, checked))`
        : js``;
      return js`value = ${loading};
        if (value === undefined ? ${code.ref(isMissing)}(${code.ref(member)}, model) : value === ${code.ref(behindGetter)} ${lacksInside}) return false;`;
    });
    return code.build(
      js`return function isComplete(model, checked) { let value; ${checks} return true; };`,
    );
  }
}

function load(member: Member, model: Members): unknown {
  if (mayCallGetter(member) || member.access.get) return member.valueOn(model);
  const own = Object.getOwnPropertyDescriptor(model, member.name);
  return own?.get ? behindGetter : own ? own.value : member.valueOn(model);
}

/** Whether `undefined` in a member means that it was not loaded. */
export function isMissing({ mayBeAbsent, access }: Member, model: Members): boolean {
  return !mayBeAbsent && access.isLoaded?.(model) !== true;
}

const madeIn = memoized((_scope: Scope) => ({
  expectations: new WeakMap<JsonType, Expectation>(),
  checklists: new WeakMap<Contract, Checklist>(),
}));

export function expectationOf(declared: JsonType | undefined, scope: Scope): Expectation {
  const { expectations } = madeIn(scope);
  const type = declared ?? Object;
  if (!expectations.has(type))
    expectations.set(type, new Expectation(new Declaration(declared), scope));
  return expectations.get(type)!;
}

export function checklistOf(contract: Contract, scope: Scope): Checklist {
  const { checklists } = madeIn(scope);
  if (!checklists.has(contract)) checklists.set(contract, new Checklist(contract, scope));
  return checklists.get(contract)!;
}
