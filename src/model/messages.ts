import type { Member } from './member.js';

export function describeMissingType(member: Member): string {
  const { subject, name } = member;
  if (member.isUnknown) return describeUnknownType(member);
  return `${subject} can be read, and has no type. Add p.property('${name}').as(…), or p.property('${name}').ignore('deserialize')`;
}

export function describeUnknownType({ subject, name }: Member): string {
  return `${subject} is of a type that its adapter does not know. Add p.property('${name}').as(…), or p.property('${name}').ignore()`;
}
