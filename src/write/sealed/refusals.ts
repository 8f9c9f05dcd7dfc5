// What `sealed` refuses on writing. No message depends on an object's keys or values, since they may be hidden.
import type { Call } from '../../model/call.js';
import type { Contract } from '../../model/contract.js';
import { ownTag } from '../../model/subtype-tree.js';
import { isSameOrSubclass, listedTag, type Subtypes, type Tag } from '../../model/subtypes.js';
import type { Warning } from '../../model/warnings.js';
import { kindOf } from '../../support/fault.js';
import {
  isList,
  isObject,
  isPlainObject,
  isRootPrototype,
  prototypeOf,
  type Members,
} from '../../support/objects.js';
import { classOf, keyOf, nameOf, type LiteralValue } from '../../types/runtime-type.js';
import { typeText } from '../../types/type-text.js';
import type { PolicyTarget } from '../../types/type.js';
import { lineFor, nameOfSite } from '../places/site.js';
import type { Place } from '../writer.js';

/** The type that would fit a value, as far as its outside tells. */
export function typeTextOf(value: unknown): string {
  if (!isObject(value))
    return typeof value === 'bigint'
      ? 'BigInt'
      : /^(string|number|boolean)$/.test(typeof value)
        ? Object(value).constructor.name
        : '…';
  if (isList(value)) return 'arrayOf(…)';
  return isPlainObject(value) ? 'objectOf({ … })' : nameOf(classOf(prototypeOf(value)));
}

const forOneCall = ", in the call's policies if only its rows are like that";

export function misfit(
  value: unknown,
  { site, declared }: Place,
  call: Call,
  cure?: string,
): Warning {
  const subject = nameOfSite(site, call);
  const { form } = declared.info;
  const isOutside = form === 'literal' || form === 'enum' || form === 'union' || form === 'tuple';
  return {
    code: 'type_mismatch',
    subject: `${subject} ${site.within?.length} ${typeText(declared.type)}`,
    reason: () =>
      `${subject} holds ${kindOf(value)} ${isOutside ? 'that does not fit' : 'in place of'} ${typeText(declared.type)}. ${cure ?? `If that is meant, declare ${lineFor(site, typeTextOf(value), call)}${site.member ? forOneCall : ''}`}`,
  };
}

/** The type whose list decides at a place. Nothing where the object's own class or guard does. */
export function declaredTargetAt({ declared: { info } }: Place): PolicyTarget | undefined {
  return info.form === 'model' ? info.target : undefined;
}

/** @param fields The text of the list that the message proposes. */
export function unlisted(
  contract: Contract,
  place: Place,
  call: Call,
  fields = (): string => '…',
): Warning {
  const target = declaredTargetAt(place);
  if (target ?? !contract.identity.isPlainData) {
    const subject = nameOf(target ?? contract.identity.type);
    return {
      code: 'missing_policy',
      subject,
      reason: () => contract.describeMissingList(target, fields()),
    };
  }
  const subject = nameOfSite(place.site, call);
  const lack = place.declared.info.form === 'schema' ? 'whose schema is no list' : 'with no type';
  return {
    code: 'missing_policy',
    subject,
    reason: () =>
      `${subject} holds a plain object ${lack}. Declare ${lineFor(place.site, `objectOf({ ${fields()} })`, call)}, or the class or token that it is a row of`,
  };
}

/** The level of `subtypes` at which a plain object has failed to name its type, if any. */
export function undecidedLevel({
  levels: [level],
  identity,
  tags,
}: Contract): Subtypes | undefined {
  const isFallback = level?.fallback && identity.keys.includes(keyOf(level.fallback.type));
  return isRootPrototype(identity.prototype) && tags.length === 0 && !isFallback
    ? level
    : undefined;
}

/** The level at which a contract's type is listed beside subtypes of its own, so that a plain object may be of any. */
export function sharedLevel({ tags, identity }: Contract): Subtypes | undefined {
  if (!isRootPrototype(identity.prototype)) return undefined;
  return tags.find((tagged) => {
    const { level, value } = tagged;
    const own = level.byTag.get(value)!;
    const isSubtype = ([tag, type]: [LiteralValue, PolicyTarget]): boolean =>
      isSubclassOfTagged(type, tagged) || (type !== own && level.listedBy.get(tag) === own);
    return level.fallback?.type !== own && [...level.byTag].some(isSubtype);
  })?.level;
}

export function untagged(value: unknown, level: Subtypes, place: Place, call: Call): Warning {
  const cure = `It needs a tag '${level.discriminator}' that subtypes() lists, or subtypes() needs a fallback`;
  return misfit(value, place, call, cure);
}

/** The level at which an instance's class is listed beside subclasses of its own, if it has a property for the tag. */
export function levelAboveSubclasses({ tags, identity, members }: Contract): Tag | undefined {
  if (isRootPrototype(identity.prototype)) return undefined;
  return tags.find(
    (tag) =>
      members.some(({ wireName }) => wireName === tag.level.discriminator) &&
      [...tag.level.byTag.values()].some((type) => isSubclassOfTagged(type, tag)),
  );
}

function isSubclassOfTagged(type: PolicyTarget | undefined, { level, value }: Tag): boolean {
  const own = level.byTag.get(value)!;
  return type !== undefined && type !== own && isSameOrSubclass(type, own);
}

/** An instance of a base class that holds a subclass's tag would be serialized without that subclass's rules, and with another tag. */
export function tagOfSubclass(value: Members, contract: Contract, tag: Tag): Warning | false {
  const { level } = tag;
  const named = level.byTag.get(listedTag(level, ownTag(contract, level, value))!);
  const { typeName } = contract;
  return (
    isSubclassOfTagged(named, tag) && {
      code: 'type_mismatch',
      subject: `${typeName} with a subclass's tag`,
      reason: () =>
        `This is an instance of ${typeName}, but its '${level.discriminator}' names a subclass, whose rules would be skipped. Pass an instance of that subclass, or the plain row`,
    }
  );
}
