import { PolicyError } from '../../errors.js';
import type { Contract } from '../../model/contract.js';
import { keysOf } from '../../model/identity.js';
import { lackOfList, lackOfType, listingOf, notUnderstood } from '../../model/listing.js';
import type { Member } from '../../model/member.js';
import { subtypeTree } from '../../model/subtype-tree.js';
import { warnOfUndeclared } from '../../model/warnings.js';
import type { Direction } from '../../policy/builder-types.js';
import { addIfNew, findProperty } from '../../support/objects.js';
import { isFileType } from '../../types/files.js';
import { builtInBase, infoOf, keyOf, partsOf } from '../../types/runtime-type.js';
import type { JsonType, PolicyTarget } from '../../types/type.js';
import { generationOf } from '../adapters/generated.js';
import { originalsIn, standInsIn } from '../adapters/originals.js';
import type { Scope } from '../scope.js';
import { IdleRules } from './idle-rules.js';

/** Finds all that `sealed` would refuse whatever the data. It throws one list of it, or under `'report'` tells each. */
export function reportUndeclared(scope: Scope): void {
  const { settings } = scope;
  const found = new Survey(scope).findings();
  if (settings.sealed === true && found.size > 0)
    throw new PolicyError(['sealed is on, and these are not declared:', ...found].join('\n- '));
  for (const reason of found) warnOfUndeclared(reason, scope);
}

/** Walks from the registered types through their members, in each direction by itself. */
class Survey {
  readonly #found = new Set<string>();
  readonly #idleRules = new IdleRules();
  readonly #seen = {
    serialize: new Set<JsonType | undefined>(),
    deserialize: new Set<JsonType | undefined>(),
  };
  readonly #pending: [JsonType | undefined, Direction, from: string | undefined][] = [];
  /** The keys of the types that the models which were visited stand for. Those need no list of their own. */
  readonly #originals = new Set<object>();

  constructor(readonly scope: Scope) {}

  findings(): Set<string> {
    const items = this.scope.registeredItems().filter((item) => !generationOf(item));
    const types = [...new Set(items.map(({ type }) => type))];
    const bases = new Set(types.flatMap((type) => keysOf(type).slice(1)));
    const standIns = types.flatMap((type) => standInsIn(this.scope.contractOf(type).entries));
    this.#walkFrom(standIns, () => ['serialize', 'deserialize']);
    this.#walkFrom(types, (type) => this.#declaredDirectionsOf(type));
    // A type may well be used in one direction only, and a base class in none.
    const isUnused = (type: PolicyTarget): boolean => bases.has(keyOf(type)) || type === Function;
    const listless = types.filter((type) => this.#declaredDirectionsOf(type).length === 0);
    this.#walkFrom(listless, (type) => (isUnused(type) ? [] : ['serialize']));
    return new Set([...this.#found, ...this.#idleRules.findings]);
  }

  #declaredDirectionsOf(type: PolicyTarget): Direction[] {
    const contract = this.scope.contractOf(type);
    const { serialize, deserialize } = contract.conversion;
    const directions: Direction[] = [];
    if (serialize ?? listingOf(contract, 'serialize')) directions.push('serialize');
    if (deserialize ?? (!serialize && listingOf(contract, 'deserialize')))
      directions.push('deserialize');
    return directions;
  }

  #walkFrom(roots: PolicyTarget[], directionsOf: (type: PolicyTarget) => Direction[]): void {
    for (const root of roots.filter((type) => !this.#originals.has(keyOf(type))))
      for (const direction of directionsOf(root)) this.#pending.push([root, direction, undefined]);
    for (const [type, direction, from] of this.#pending)
      if (addIfNew(this.#seen[direction], type)) this.#visit(type, direction, from);
  }

  #visit(type: JsonType | undefined, direction: Direction, from: string | undefined): void {
    const info = infoOf(type);
    for (const part of partsOf(info)) this.#pending.push([part, direction, from]);
    if (info.form !== 'model' || builtInBase(info.target) || isFileType(info.target)) return;
    const [own, ...subtypes] = subtypeTree(
      this.scope.contractOf(info.target),
      this.scope,
      'input',
    ).leaves();
    const needsOwn = !own!.level || own!.needsNoTag;
    for (const { contract } of needsOwn ? [own!, ...subtypes] : subtypes)
      this.#visitModel(contract, direction, from);
  }

  #visitModel(contract: Contract, direction: Direction, from: string | undefined): void {
    const { conversion, identity, passesThrough } = contract;
    const isWriting = direction === 'serialize';
    for (const key of originalsIn(contract.entries).flatMap(keysOf)) this.#originals.add(key);
    if (conversion[direction]) {
      this.#pending.push([
        isWriting ? conversion.writesVia : conversion.readsVia,
        direction,
        contract.typeName,
      ]);
      return;
    }
    const listing = listingOf(contract, direction);
    if (listing) {
      for (const name of listing.names)
        this.#visitMember(contract, contract.member(name), direction);
      this.#idleRules.visit(contract);
      return;
    }
    const mayBePrimitive = 'toJSON' in identity.prototype && !contract.hasPolicy;
    if (passesThrough || (isWriting && mayBePrimitive)) return;
    const reason = lackOfList(contract, undefined);
    if (![...this.#found].some((one) => one.startsWith(reason)))
      this.#found.add(from ? `${reason} (${from} leads to it)` : reason);
  }

  #visitMember(contract: Contract, member: Member, direction: Direction): void {
    const { name, type, subject } = member;
    if (direction === 'serialize') {
      if (member.isWrittenBlindly) this.#found.add(notUnderstood(member));
      const isShown = member.isWritten && member.redactions.every(({ when }) => when);
      if (isShown)
        this.#pending.push([member.serialize ? member.writesVia : type, direction, subject]);
      return;
    }
    const accessor = findProperty(contract.identity.prototype, name);
    const isSettable = member.compute
      ? contract.construct && type
      : !accessor || (accessor.set ?? member.access.set ?? contract.construct);
    if (!member.isRead || !isSettable || name === contract.extensionData) return;
    const isTag = contract.levels.some(({ discriminator }) => discriminator === member.wireName);
    if (!type && !member.deserialize && !isTag) this.#found.add(lackOfType(member));
    this.#pending.push([member.deserialize ? member.readsVia : type, direction, subject]);
  }
}
