// Finds mistakes in a route's body type at start-up. Each would otherwise turn requests into a 500.
import { PolicyError, type Serializer } from '../../index.js';
import {
  callUnder,
  propertiesOf,
  trialOf,
  walk,
  warnOfUndeclared,
  type Member,
  type Properties,
  type Traversal,
} from '../../internals.js';
import type { RouteOptions } from '../shared/options.js';
import { forReading } from './class-validator.js';

/** @param name The handler, as `UsersController.create`. */
export function checkBody(serializer: Serializer, route: RouteOptions, name: string): void {
  const { body, type: _type, select: _select, ...layer } = forReading(route);
  const { scope } = callUnder(serializer, layer);
  const { settings } = scope;
  const traversal: Traversal = {
    side: 'deserialize',
    membersOf: (contract) => readMembersOf(propertiesOf(contract)),
    typeOf: (member, contract) => propertiesOf(contract).typeOf(member, scope),
  };
  const untyped: string[] = [];
  for (const { contract, edges } of walk([body], traversal, scope)) {
    if (contract.conversion.deserialize) continue;
    const properties = propertiesOf(contract);
    if (contract.identity.type === body && contract.levels.length === 0)
      assertHasMembers(properties, name);
    for (const { member, type } of edges) {
      const isRefused =
        !type && properties.needsType(member!) && properties.refusalOfUntyped(member!);
      if (isRefused && !untyped.includes(member!.subject)) untyped.push(member!.subject);
    }
  }
  if (untyped.length === 0) return;
  const reason = `The body of ${name} has members with no type: ${untyped.join(', ')}. Declare each with as(), or ignore('deserialize') it`;
  if (settings.sealed === true) throw new PolicyError(`${reason}.`);
  // Under `strict`, a route works as long as no client sends such a member.
  warnOfUndeclared(reason, scope);
}

function readMembersOf(properties: Properties): Member[] {
  return [...properties.known.values()].filter((member) => properties.takesInput(member));
}

function assertHasMembers(
  { contract, type, known, extension, unknownMembers }: Properties,
  name: string,
): void {
  const needsNone = contract.construct ?? extension ?? unknownMembers === 'keep';
  if (
    !type ||
    needsNone ||
    known.size > 0 ||
    contract.hasAllowList ||
    trialOf(type).sample === undefined
  )
    return;
  throw new PolicyError(
    `The body of ${name} is a ${contract.typeName}, which has no known properties. Either the class is empty, and the route needs no body type, or useDefineForClassFields: false has dropped its fields. Then name them with fields(), or with class-validator's decorators.`,
  );
}
