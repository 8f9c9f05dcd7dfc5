import type { Contract } from '../contract/contract.js';
import type { Scope } from '../contract/scope.js';
import { Fault, kindOf, locate } from '../support/fault.js';
import { inheritsFrom, type Members } from '../support/objects.js';
import { keyOf } from '../types/runtime-type.js';
import type { PolicyTarget } from '../types/type.js';

export function isTagKey({ subtypes, settings }: Contract, key: string): boolean {
  const name = subtypes?.discriminator;
  return key === name || (settings.caseInsensitive && key.toLowerCase() === name?.toLowerCase());
}

/** The key under which the input has its tag, if it has one. */
export function tagKeyIn(json: Members, contract: Contract): string | undefined {
  const keys = Object.keys(json).filter(
    (key) => isTagKey(contract, key) && json[key] !== undefined,
  );
  if (keys.length <= 1) return keys[0];
  throw locate(new Fault('name_conflict', 'Two members stand for the tag'), keys[1]!);
}

/** Finds the contracts of the listed types that may stand in a declared type's place. */
export class SubtypeChoice {
  readonly #byTag = new Map<unknown, Contract>();

  constructor(
    readonly declared: Contract,
    readonly scope: Scope,
  ) {}

  contractFor(json: Members, key: string | undefined): Contract {
    const { declared, scope } = this;
    if (key === undefined && declared.tag !== undefined) return declared;
    const tag = key === undefined ? undefined : json[key];
    let contract = this.#byTag.get(tag);
    if (contract) return contract;
    const tags = new Set<string>();
    for (const [listedTag, subtype] of fittingSubtypes(declared, scope)) {
      tags.add(listedTag);
      if (listedTag !== tag) continue;
      this.#byTag.set(tag, (contract = scope.contractOf(subtype, [declared.identity.type])));
      return contract;
    }
    const expected = `Expected one of the tags of ${declared.typeName} (${[...tags].join(', ')})`;
    const fault =
      key === undefined
        ? new Fault('missing_member', `${expected}, but the tag is absent`)
        : new Fault(
            'unknown_subtype',
            `${expected}, but found ${kindOf(tag)} that is none of them`,
          );
    throw locate(fault, key ?? declared.subtypes!.discriminator);
  }
}

/** What the declared type lists, then what those types list. A subclass's siblings do not fit it. */
export function* fittingSubtypes(
  declared: Contract,
  scope: Scope,
): Generator<[string, PolicyTarget]> {
  const types = new Set([declared.identity.type]);
  for (const type of types) {
    const { subtypes } = scope.contractOf(type);
    for (const [tag, listed] of subtypes?.byTag ?? []) {
      const fits =
        subtypes!.listedBy.get(tag) === type ||
        listed === type ||
        inheritsFrom(keyOf(listed), keyOf(type));
      if (!fits) continue;
      yield [tag, listed];
      types.add(listed);
    }
  }
}
