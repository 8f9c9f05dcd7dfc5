import { inheritsFrom, none } from '../support/objects.js';
import { describe } from './descriptors.js';
import { infoOf, keyOf, partsOf, rivalOf, sameType, type TypeInfo } from './runtime-type.js';
import type { JsonType, PolicyTarget } from './type.js';

/** What is declared for a place, and what follows from it for the places within. */
export class Declaration {
  readonly info: TypeInfo;
  /** The classes and tokens that an object gets by standing here. */
  readonly targets: readonly PolicyTarget[];
  readonly formerTargets: readonly PolicyTarget[];

  /** @param formerTypes Types of which only the hiding rules apply here. */
  constructor(
    readonly type?: JsonType,
    readonly formerTypes: readonly JsonType[] = none,
  ) {
    this.info = infoOf(type);
    this.targets = type ? targetsOf(type) : none;
    this.formerTargets =
      formerTypes.length > 0 ? formerTypes.flatMap((former) => targetsOf(former)) : none;
  }

  get allTypes(): readonly JsonType[] {
    return this.type ? [...this.formerTypes, this.type] : this.formerTypes;
  }

  get isDictionary(): boolean {
    return this.isFreeForm || isKeyed(this.type);
  }

  /** A schema is given the JSON's own keys, so they are written as they are too. */
  get isFreeForm(): boolean {
    return this.info.form === 'json' || this.info.form === 'schema';
  }

  /** Whether a declared type reaches the values of an object that stands here. */
  get typesItsValues(): boolean {
    return this.allTypes.some(isKeyed);
  }

  /** For the elements of an array or Set. */
  get element(): Declaration {
    return this.#inner(elementType);
  }

  /** For the values of a dictionary. */
  get entry(): Declaration {
    return this.#inner(entryType);
  }

  /** For a converter's result, which is no longer of the declared type. */
  get converted(): Declaration {
    return this.isFreeForm ? this : new Declaration(undefined, this.allTypes);
  }

  /** For a converter's result that has a type of its own. */
  via(type: JsonType): Declaration {
    return new Declaration(type, this.allTypes.flatMap(rivalsIn));
  }

  /** For one element of a tuple. */
  at(index: number): Declaration {
    return new Declaration(partsOf(this.info)[index], this.element.formerTypes);
  }

  equals({ type, formerTypes }: Declaration): boolean {
    return (
      sameType(this.type, type) &&
      this.formerTypes.length === formerTypes.length &&
      this.formerTypes.every((former, index) => sameType(former, formerTypes[index]))
    );
  }

  #inner(descend: (type: JsonType) => JsonType | undefined): Declaration {
    const former = this.formerTypes.flatMap((type) => descend(type) ?? []);
    return new Declaration(this.type && descend(this.type), former);
  }
}

function isKeyed(type: JsonType | undefined): boolean {
  const info = infoOf(type);
  return info.form === 'union'
    ? info.members.some(isKeyed)
    : info.form === 'record' || info.form === 'map';
}

/** One object where a list was declared is taken for an element, which reveals the least. */
function targetsOf(type: JsonType | undefined, isInList = false): PolicyTarget[] {
  const info = infoOf(type);
  if (info.form === 'model') return [info.target];
  if (info.form === 'union') return info.members.flatMap((member) => targetsOf(member, isInList));
  return isListForm(info) && !isInList
    ? partsOf(info).flatMap((part) => targetsOf(part, true))
    : [];
}

export function isListForm({ form }: TypeInfo): boolean {
  return form === 'array' || form === 'set' || form === 'tuple';
}

/** The models within a type, as rivals. They reach through lists, and through dictionaries if it has any. */
export function rivalsIn(type: JsonType): JsonType[] {
  const found: JsonType[] = [];
  const reached = new Set<JsonType | undefined>([type]);
  for (const one of reached) {
    const info = infoOf(one);
    if (info.form === 'model') found.push(rivalOf(info.target));
    else if (info.form === 'record' || info.form === 'map')
      found.push(...targetsOf(info.element).map(dictionaryOfRivals));
    else for (const part of partsOf(info)) reached.add(part);
  }
  return found;
}

function dictionaryOfRivals(type: PolicyTarget): JsonType {
  return describe({ kind: 'json-policy/record', element: rivalOf(type) });
}

export function anyOf(types: readonly (JsonType | undefined)[]): JsonType | undefined {
  const members = [...new Set(types)].filter((type) => type !== undefined);
  return members.length > 1 ? describe({ kind: 'json-policy/union', members }) : members[0];
}

function elementType(type: JsonType): JsonType | undefined {
  const info = infoOf(type);
  if (info.form === 'union') return anyOf(info.members.map(elementType));
  if (isListForm(info)) return anyOf(partsOf(info));
  const isCollectionClass =
    info.form === 'model' &&
    [Array, Set, Map].some((base) => inheritsFrom(keyOf(info.target), base.prototype));
  return isCollectionClass ? undefined : type;
}

function entryType(type: JsonType): JsonType | undefined {
  const info = infoOf(type);
  if (info.form === 'union') return anyOf(info.members.map(entryType));
  return info.form === 'record' || info.form === 'map' ? info.element : elementType(type);
}

/** A type, its unions, lists and dictionaries at any depth, and what those hold. */
export function typesWithin(type: JsonType | undefined): (JsonType | undefined)[] {
  const reached = new Set([type]);
  for (const one of reached) for (const part of partsOf(infoOf(one))) reached.add(part);
  return [...reached];
}

/** What a type leads to through its unions, lists and dictionaries. */
export function formsWithin(type: JsonType | undefined): TypeInfo[] {
  return typesWithin(type)
    .map(infoOf)
    .filter((info) => partsOf(info).length === 0);
}

export function modelsWithin(type: JsonType | undefined): PolicyTarget[] {
  return formsWithin(type).flatMap((info) => (info.form === 'model' ? [info.target] : []));
}

export function isFreeFormWithin(type: JsonType | undefined): boolean {
  return formsWithin(type).some(({ form }) => form === 'json');
}

/** The types of the values of a dictionary, or of those among a union's members. */
export function entryTypesIn(type: JsonType): JsonType[] {
  const info = infoOf(type);
  const keyed = (info.form === 'union' ? info.members : [type]).filter(isKeyed);
  const entry = anyOf(keyed.map(entryType));
  return entry ? [entry] : [];
}
