import type { Contract } from '../../model/contract.js';
import type { Scope } from '../../model/scope.js';
import { isMap, isSet, none } from '../../support/objects.js';
import type { Eventual } from '../../support/promises.js';
import { sameItems } from '../../support/shape-cache.js';
import { Declaration } from '../../types/declaration.js';
import type { Verdict } from '../../write/values/verdicts.js';
import { Holdings, type Input } from './holdings.js';
import { Search } from './search.js';

/** What is known about the inside of one large collection, under one type. */
class Collection {
  readonly #outline: readonly unknown[];
  #search: Search | undefined;
  #secrets: Holdings | undefined;

  constructor(
    readonly input: Input,
    readonly scope: Scope,
  ) {
    this.#outline = outlineOf(input.value as object);
  }

  get search(): Search {
    return (this.#search ??= new Search(new Holdings(this.scope, 'all').add([this.input])));
  }

  get secrets(): Holdings {
    if (!this.#secrets) {
      this.#secrets = new Holdings(this.scope, 'secrets').add([this.input]);
      while (this.#secrets.grow());
    }
    return this.#secrets;
  }

  /** Whether the collection has been refilled since, as a generator may do between two items of a stream. */
  get isStale(): boolean {
    return !sameItems(this.#outline, outlineOf(this.input.value as object));
  }

  hasType({ type }: Input): boolean {
    const own = this.input.type;
    return (
      own === type ||
      (own instanceof Declaration && type instanceof Declaration && own.equals(type))
    );
  }
}

function outlineOf(collection: object): readonly unknown[] {
  if (Array.isArray(collection)) return [collection.length, collection[0], collection.at(-1)];
  return isMap(collection) || isSet(collection)
    ? [collection.size, collection.values().next().value]
    : none;
}

/** The items of a stream are separate calls. Without this, each would walk a collection that they share. */
const knownInStream = new WeakMap<object, Known>();

interface Known {
  readonly collections: WeakMap<object, Collection[]>;
  readonly verdicts: WeakMap<object, Eventual<Verdict>>;
}

/** What the callbacks of one call were given. A graph that many of them share is walked just once. */
export class CallInputs {
  /** The verdict for each list of originals that many copies fit. */
  readonly verdicts: Known['verdicts'];
  /** The secrets within all inputs so far. They rule out most members. */
  readonly #secrets: Holdings;
  /** In a stream, the large collections that were left out of `#secrets`. */
  readonly #shared = new Set<Collection>();
  readonly #collections: WeakMap<object, Collection[]>;

  constructor(
    readonly scope: Scope,
    stream: object | undefined,
  ) {
    const known = (stream && knownInStream.get(stream)) ?? {
      collections: new WeakMap(),
      verdicts: new WeakMap(),
    };
    if (stream) knownInStream.set(stream, known);
    this.#collections = known.collections;
    this.verdicts = known.verdicts;

    const share = (collection: Input): boolean =>
      Boolean(this.#shared.add(this.#collectionOf(collection)));
    this.#secrets = new Holdings(scope, 'secrets', stream && share);
  }

  add(inputs: readonly Input[]): void {
    this.#secrets.add(inputs);
    while (this.#secrets.grow());
  }

  /** The contracts under which an object was met within the inputs. */
  contractsOf(object: object): readonly Contract[] {
    return this.#allSecrets().flatMap((secrets) => secrets.contractsOf(object));
  }

  /** Whether a secret within the inputs has this name, and a value of which this one may be a copy. */
  hasSecretLike(name: string, value: unknown): boolean {
    return this.#allSecrets().some((secrets) => secrets.find(name, value).length > 0);
  }

  /** The search that all callbacks share for the inside of one large collection. */
  searchWithin(collection: Input): Search {
    return this.#collectionOf(collection).search;
  }

  #allSecrets(): Holdings[] {
    return [this.#secrets, ...Array.from(this.#shared, ({ secrets }) => secrets)];
  }

  #collectionOf(input: Input): Collection {
    const value = input.value as object;
    const known = (this.#collections.get(value) ?? none).filter(({ isStale }) => !isStale);
    const found = known.find((one) => one.hasType(input)) ?? new Collection(input, this.scope);
    this.#collections.set(value, [found, ...known.filter((one) => one !== found)]);
    return found;
  }
}
