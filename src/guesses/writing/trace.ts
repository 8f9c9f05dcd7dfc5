import { attempt, isObject, isPlainObject, none, type Members } from '../../support/objects.js';
import { Declaration } from '../../types/declaration.js';
import { memberOn } from '../twins.js';
import type { CallInputs } from './call-inputs.js';
import { Holdings, type Holding, type Input } from './holdings.js';
import { Query, Search, sourcesAmong, type Placed } from './search.js';

/**
 * A callback whose result is being written. A member of that result is a copy if it has the name,
 * in any spelling, and the value of a property within the callback's input.
 */
export class Trace {
  /** The searches that cover the input, each with the distance at which it starts. */
  readonly #searches = new Map<Search, number>();
  #levels = 0;
  #isInAll = false;

  /** @param inputs The first is the object that the callback is about. */
  constructor(
    readonly inputs: readonly Input[],
    readonly context: unknown,
    readonly result: object,
    readonly outer: Trace | undefined,
    readonly call: CallInputs,
  ) {}

  /** Whether it is an instance that the callback handed on, and that keeps all of its types. */
  isOriginal(object: object): boolean {
    if (isPlainObject(object)) return false;
    const contracts = this.#all().contractsOf(object);
    return (
      contracts.length > 0 &&
      contracts.every(({ identity }) => identity.extra.length + identity.former.length === 0)
    );
  }

  /** The properties that fit a member best, if a secret is among them. Several are a tie. */
  sourcesOf(copy: Members, name: string): readonly Holding[] {
    const value = copy[name];
    // An instance within the input is no copy of the subject, whatever values the two share.
    const isHeld = !isPlainObject(copy) && this.#all().contractsOf(copy).length > 0;
    const direct = isHeld ? undefined : this.#ofSubject(copy, name, value);
    if (direct) return direct.member.isSecret ? [direct] : none;
    if (value === undefined || !this.#all().hasSecretLike(name, value)) return none;
    const isHeldAsItIs = this.#all().contractsOf(copy).length > 0;
    return sourcesAmong(this.#findings(new Query(copy, name, isHeldAsItIs)));
  }

  /** The common case, which needs no search: the result itself repeats a property of its subject. */
  #ofSubject(copy: Members, name: string, value: unknown): Holding | undefined {
    const { value: object, type: contract } = this.inputs[0]!;
    if (
      copy !== this.result ||
      !isObject(object) ||
      !(name in object) ||
      contract instanceof Declaration
    )
      return undefined;
    if (
      !Object.is(
        attempt(() => object[name]),
        value,
      )
    )
      return undefined;
    const member = memberOn(contract, name, object);
    // A condition that is asked about the wrong object could reveal.
    const isWhole = Object.keys(copy)
      .slice(0, 8)
      .every(
        (key) =>
          !Object.hasOwn(object, key) ||
          Object.is(
            attempt(() => object[key]),
            copy[key],
          ),
      );
    return member.isSecret && member.isWritten && !isWhole
      ? undefined
      : { owner: { object, contract, distance: 0 }, member, value };
  }

  /** A context may hold a whole request, so only it and its own members count. */
  #allInputs(): readonly Input[] {
    const { context } = this;
    if (!isObject(context)) return this.inputs;
    const members = Object.values(Object.getOwnPropertyDescriptors(context)).map(
      ({ value }) => value as unknown,
    );
    const type = new Declaration();
    return [
      ...this.inputs,
      ...[context, ...members].map((value) => ({ value, type, isContext: true })),
    ];
  }

  #all(): CallInputs {
    if (!this.#isInAll) {
      this.#isInAll = true;
      if (this.outer) this.outer.#all();
      this.call.add(this.#allInputs());
    }
    return this.call;
  }

  /** Looks no further than to the first level that has a likely original, and then in the outer callbacks' inputs. */
  #findings(query: Query): Placed[] {
    if (this.#searches.size === 0) this.#startSearch();
    for (; ; this.#levels++) {
      const found: Placed[] = [];
      let isExhausted = true;
      for (const [search, start] of this.#searches) {
        if (search.reach(this.#levels - start)) isExhausted = false;
        found.push({ finding: search.find(query, this.#levels - start), start });
      }
      if (found.some(({ finding }) => finding.isLikely)) return found;
      if (isExhausted) return this.outer ? [...found, ...this.outer.#findings(query)] : found;
    }
  }

  #startSearch(): void {
    const own = new Holdings(this.call.scope, 'all', (collection, distance) => {
      const shared = this.call.searchWithin(collection);
      if (!this.#searches.has(shared)) this.#searches.set(shared, distance);
      return true;
    });
    this.#searches.set(new Search(own.add(this.#allInputs())), 0);
  }
}
