import { PolicyError } from '../errors.js';
import type { Direction } from '../policy/builder-types.js';
import { none } from '../support/objects.js';
import { infoOf } from '../types/runtime-type.js';
import type { Contract } from './contract.js';
import { modelsOf } from './edges.js';
import type { Member } from './member.js';
import type { Scope } from './scope.js';
import { noConversion } from './type-rules.js';

export function isFlattened({ wirePath }: Pick<Member, 'wirePath'>): boolean {
  return wirePath.length === 0;
}

/** The model whose members a flattened member has in JSON, and then its subtypes. None if no model is declared. */
export function flattenedContracts(member: Member, direction: Direction, scope: Scope): Contract[] {
  const via = direction === 'serialize' ? 'writesVia' : 'readsVia';
  const declared = infoOf(member.type);
  const ofType =
    declared.form === 'model' ? scope.contractOf(declared.target).conversion : noConversion;
  const type = member[via] ?? ofType[via] ?? member.type;
  return infoOf(type).form === 'model' ? modelsOf(type, scope) : [];
}

export function flattenedClash(
  { typeName }: Contract,
  { name }: Pick<Member, 'name'>,
  key: string,
): PolicyError {
  return new PolicyError(
    `${typeName}.${name} is flattened, and its member '${key}' has a name that is taken there. Rename or ignore one of the two.`,
  );
}

/** The keys that the named members of a contract have in its JSON object. It throws where two clash. */
export function assertNoFlattenedClash(
  contract: Contract,
  scope: Scope,
  outer: readonly Contract[] = none,
): Set<string> {
  const members = contract.members.filter(({ isWritten }) => isWritten);
  const keys = new Set([
    ...contract.tags.map(({ level }) => level.discriminator),
    ...members.flatMap(({ wirePath }) => wirePath.slice(0, 1)),
  ]);
  for (const member of members.filter(isFlattened)) {
    if (outer.includes(contract)) throw flattenedIntoItself(contract, member);
    const inner = flattenedContracts(member, 'serialize', scope);
    for (const key of new Set(
      inner.flatMap((one) => [...assertNoFlattenedClash(one, scope, [...outer, contract])]),
    )) {
      if (keys.has(key)) throw flattenedClash(contract, member, key);
      keys.add(key);
    }
  }
  return keys;
}

export function flattenedIntoItself({ typeName }: Contract, { name }: Member): PolicyError {
  return new PolicyError(
    `${typeName}.${name} is flattened, and leads back to ${typeName}. Remove the flatten().`,
  );
}
