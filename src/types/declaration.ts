import { inheritsFrom, none } from '../support/objects.js';
import { infoOf, keyOf, sameType, type TypeInfo } from './runtime-type.js';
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
    this.formerTargets = formerTypes.length > 0 ? formerTypes.flatMap(targetsOf) : none;
  }

  get allTypes(): readonly JsonType[] {
    return this.type ? [...this.formerTypes, this.type] : this.formerTypes;
  }

  get isDictionary(): boolean {
    return this.info.form === 'json' || isKeyed(this.type);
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
    return this.info.form === 'json' ? this : new Declaration(undefined, this.allTypes);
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
  const { form } = infoOf(type);
  return form === 'record' || form === 'map';
}

/** One object where a list was declared is taken for an element, which reveals the least. */
function targetsOf(type: JsonType): PolicyTarget[] {
  let info = infoOf(type);
  if (info.form === 'array' || info.form === 'set') info = infoOf(info.element);
  return info.form === 'model' ? [info.target] : [];
}

function elementType(type: JsonType): JsonType | undefined {
  const info = infoOf(type);
  if (info.form === 'array' || info.form === 'set') return info.element;
  const isCollectionClass =
    info.form === 'model' &&
    [Array, Set, Map].some((base) => inheritsFrom(keyOf(info.target), base.prototype));
  return isCollectionClass ? undefined : type;
}

function entryType(type: JsonType): JsonType | undefined {
  const info = infoOf(type);
  return info.form === 'record' || info.form === 'map' ? info.element : elementType(type);
}
