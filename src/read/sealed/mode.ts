import { settabilityOfType, trialOf, typesOfFresh } from '../../model/classes.js';
import type { Contract, Listing } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { describeMissingType } from '../../model/messages.js';
import { Fault } from '../../support/fault.js';
import { memoized } from '../../support/memo.js';
import { isRootPrototype, none } from '../../support/objects.js';
import { classOf } from '../../types/runtime-type.js';
import type { JsonType, PolicyTarget } from '../../types/type.js';
import { Properties, skipped, type Destination, type Survey } from '../members/properties.js';
import type { Mode } from '../mode.js';

/** Takes a type's properties and their types from its list. */
export class ListedProperties extends Properties {
  constructor(
    contract: Contract,
    readonly listing: Listing | undefined,
  ) {
    super(contract, surveyOf(contract, listing));
  }

  of(contract: Contract): Properties {
    return listedProperties(contract);
  }

  typeOf({ type }: Member): JsonType | undefined {
    return type;
  }

  refusalOfUntyped(member: Member): () => Error {
    return () => new Fault('missing_policy', describeMissingType(member));
  }

  occupantsOf(): undefined {
    return undefined;
  }

  override assertListed(): void {
    if (!this.listing) throw new Fault('missing_policy', this.contract.describeMissingList());
  }

  protected unknownDestination(): Destination {
    return skipped;
  }
}

/** A class's unlisted fields are known too, so that input for them is passed over and is no extension data. */
function surveyOf(contract: Contract, listing: Listing | undefined): Survey {
  const { prototype } = contract.identity;
  const access = settabilityOfType(contract);
  const sample = isRootPrototype(prototype) ? undefined : trialOf(classOf(prototype)).sample;
  const listed = listing?.names ?? none;
  const names = new Set([
    ...listed,
    ...contract.named,
    ...Object.keys(sample ?? {}),
    ...access.keys(),
  ]);
  for (const name of names)
    if (!access.has(name) && !(name in Object.prototype)) access.set(name, 'writable');
  const members = [...names].map((name) => contract.member(name));
  return {
    members,
    access,
    listed,
    unknownMembers: contract.unknownMembers === 'reject' ? 'reject' : 'ignore',
  };
}

const ofListing = memoized((listing: Listing) => new ListedProperties(listing.contract, listing));
const ofUnlisted = memoized((contract: Contract) => new ListedProperties(contract, undefined));

/** @param declared The type of the place in which an object stands already. */
export function listedProperties(contract: Contract, declared?: PolicyTarget): ListedProperties {
  const listing = contract.listing('deserialize', declared);
  return listing ? ofListing(listing) : ofUnlisted(contract);
}

/** Reading under `sealed: true`: only listed members are set, each by its declared type. */
export const sealedReads: Mode = {
  propertiesOf: memoized((contract: Contract) => listedProperties(contract)),
  // An adapter's model shows its type without any data, and a guard's restrictions must not get lost.
  guardedTypesOf({ isAdapterModel, identity }, scope) {
    const sample =
      isAdapterModel &&
      'toJSON' in identity.prototype &&
      trialOf(classOf(identity.prototype)).sample;
    return sample ? typesOfFresh(sample, scope) : none;
  },
};
