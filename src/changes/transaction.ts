import type { Member } from '../model/member.js';
import { Fault, locate, settled, type PathSegment } from '../support/fault.js';
import { addIfNew, defineOwn, findProperty, isMap, isPlainObject } from '../support/objects.js';

interface Edit {
  readonly path: PathSegment[];
  readonly target: object;
  readonly change: () => void;
  /** The property that the edit sets or deletes, if it is about one. */
  readonly name: string | undefined;
}

/**
 * Collects edits while a patch is checked, and then makes all of them or none. Bad input thus
 * never touches the target; undoing is for setters, callbacks and schemas that refuse later.
 */
export class Transaction {
  /** The place in the patch that is being read. */
  readonly path: PathSegment[] = [];
  readonly #edits: Edit[] = [];
  readonly #undos: (() => void)[] = [];
  readonly #saved = new Set<object>();

  /** Plans an edit that may change anything that `target` itself holds. */
  edit(target: object, change: () => void, name?: string): void {
    this.#edits.push({ path: this.path.slice(), target, change, name });
  }

  /** The properties that the edits set or delete, each with its object. */
  *assigned(): Generator<[target: object, name: string]> {
    for (const { target, name } of this.#edits) if (name !== undefined) yield [target, name];
  }

  set(target: object, name: string, value: unknown): void {
    this.edit(target, () => this.#assign(target, name, value), name);
  }

  #assign(target: object, name: string, value: unknown): void {
    if (name in Object.prototype && !Object.hasOwn(target, name) && isPlainObject(target))
      return defineOwn(target, name, value);
    const accessor = findProperty(target, name);
    if (accessor?.get && accessor.set) {
      const former: unknown = Reflect.get(target, name);
      this.#undos.push(() => Reflect.set(target, name, former));
    }
    if (!Reflect.set(target, name, value)) throw unchangeable();
  }

  /** Sets a property, by its `accessUsing` if it has one. `valueOf` runs after the earlier edits. */
  setMember(target: object, member: Member, valueOf: () => unknown): void {
    const { set } = member.access;
    const change = (): void => {
      if (!set) return this.#assign(target, member.name, valueOf());
      const former = member.valueOn(target);
      const undo = settled(set(target, valueOf()));
      if (typeof undo === 'function') this.#undos.push(() => undo());
      else if (former !== undefined) this.#undos.push(() => set(target, former));
    };
    this.edit(target, change, member.name);
  }

  delete(target: object, name: string): void {
    const change = (): void => {
      if (!Reflect.deleteProperty(target, name)) throw unchangeable();
    };
    this.edit(target, change, name);
  }

  commit(): void {
    for (const { path, target, change } of this.#edits) {
      try {
        if (addIfNew(this.#saved, target)) this.#undos.push(save(target));
        change();
      } catch (thrown) {
        this.#rollBack();
        throw locate(thrown, ...path);
      }
    }
  }

  #rollBack(): void {
    for (const undo of this.#undos.reverse()) {
      try {
        undo();
      } catch {
        // A setter that refuses its former value must not keep the others from theirs.
      }
    }
  }
}

function unchangeable(): Fault {
  return new Fault('unsupported_value', 'The target is frozen or read-only here');
}

/** Returns what restores the object's own members or entries, and their order. */
function save(target: object): () => void {
  if (isMap(target)) {
    const entries = [...target];
    return () => {
      target.clear();
      for (const [key, value] of entries) target.set(key, value);
    };
  }
  const descriptors = Object.getOwnPropertyDescriptors(target);
  return () => {
    const keys = Reflect.ownKeys(descriptors);
    const present = Reflect.ownKeys(target);
    const firstMoved = present.findIndex((key, index) => key !== keys[index]);
    if (firstMoved >= 0)
      for (const key of present.slice(firstMoved)) Reflect.deleteProperty(target, key);
    for (const key of keys) Reflect.defineProperty(target, key, descriptors[key as string]!);
  };
}
