// Finds at the start what would make a route answer each body, or each with some member, with a 500.
import { PolicyError, type JsonType, type Serializer } from '../../index.js';
import {
  callUnder,
  formsWithin,
  isFileType,
  listingOf,
  propertiesOf,
  warnOfUndeclared,
  trialOf,
  type Contract,
  type Properties,
} from '../../internals.js';
import type { RouteOptions } from '../shared/options.js';
import { forReading } from './class-validator.js';

/** @param name The handler, as `UsersController.create`. */
export function checkBody(serializer: Serializer, route: RouteOptions, name: string): void {
  const { body, type: _type, select: _select, ...layer } = forReading(route);
  const { scope } = callUnder(serializer, layer);
  const { settings } = scope;
  const untyped: string[] = [];
  const reached = new Set<Contract>();
  const reach = (type: JsonType | undefined): void => {
    for (const info of formsWithin(type))
      if (info.form === 'model' && !isFileType(info.target))
        reached.add(scope.contractOf(info.target));
  };
  reach(body);
  for (const contract of reached) {
    if (contract.conversion.deserialize || contract.levels.length > 0) continue;
    const properties = propertiesOf(contract);
    if (contract.identity.type === body) assertHasMembers(properties, name);
    if (settings.sealed === true && !listingOf(contract, 'deserialize')) continue;
    for (const member of properties.known.values()) {
      if (!properties.takesInput(member) || !properties.needsType(member)) continue;
      const type = properties.typeOf(member, scope);
      if (type) reach(type);
      else if (properties.refusalOfUntyped(member)) untyped.push(member.subject);
    }
  }
  if (untyped.length === 0) return;
  const reason = `The body of ${name} has members with no type: ${untyped.join(', ')}. Declare each with as(), or ignore('deserialize') it`;
  if (settings.sealed === true) throw new PolicyError(`${reason}.`);
  // Under `strict`, a route works as long as no client sends such a member.
  warnOfUndeclared(reason, scope);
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
