import type { Call } from '../../model/call.js';
import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { none } from '../../support/objects.js';

/** Where a place is in the application's declarations, so that a message can say which line to change. */
export interface Site {
  /** The type that has the `member`, or else whose converter gave the value. Neither is there for a root. */
  readonly owner?: Contract | undefined;
  readonly member?: Member | undefined;
  /** The collections between that and the place, innermost first, such as `arrayOf`. */
  readonly within?: readonly string[];
}

export function siteWithin(site: Site, collection: string): Site {
  return { ...site, within: [collection, ...(site.within ?? none)].slice(0, 4) };
}

export function nameOfSite({ owner, member }: Site, { root }: Call): string {
  if (member) return member.subject;
  return owner ? `The result of the converter for ${owner.typeName}` : (root?.name ?? 'The root');
}

/** The line that declares a type for a site. */
export function lineFor(
  { owner, member, within = none }: Site,
  innerType: string,
  { root }: Call,
): string {
  const type = within.reduce((inner, collection) => `${collection}(${inner})`, innerType);
  if (!owner) return `{ ${root?.option ?? 'type'}: ${type} }`;
  if (!member) return `converter(${owner.typeName}, { via: ${type}, … })`;
  const { name } = member;
  if (member.serialize) return `p.property('${name}').convertUsing({ via: ${type}, … })`;
  if (member.compute) return `p.computed('${name}', …).as(${type})`;
  return member.isExact
    ? `{ ${name}: ${type}, … } in the list`
    : `p.property('${name}').as(${type})`;
}
