import { modifier, policy, type ModifiedProperty, type Policy } from '../../index.js';
import { isLimited, reaches, transformOptions } from './audience.js';
import {
  decoratorsOf,
  isSubclass,
  toClass,
  toPlain,
  type Model,
  type ModelClass,
  type Storage,
  type Way,
} from './insides.js';
import { typingOf, type Typing } from './types.js';

/** The rules that the decorators of one class come to, the inherited ones included. */
export class ClassRules {
  readonly #names: readonly string[];
  readonly #exposed: readonly (readonly string[])[];
  readonly #excluded: readonly (readonly string[])[];
  readonly #hidesTheRest: boolean;
  readonly #typings = new Map<string, Typing>();

  constructor(
    readonly Class: ModelClass,
    readonly storage: Storage,
  ) {
    const ways = [toClass, toPlain] as const;
    this.#exposed = ways.map((way) => [...new Set(storage.getExposedProperties(Class, way))]);
    this.#excluded = ways.map((way) => storage.getExcludedProperties(Class, way));
    this.#hidesTheRest = storage.getStrategy(Class) === 'excludeAll';
    const decorated = decoratorsOf(Class, storage).map(({ propertyName }) => propertyName);
    this.#names = [...new Set([...this.#exposed[toPlain]!, ...decorated])].filter(
      (name) => typeof name === 'string',
    );
    for (const name of this.#names) {
      const decorator = storage.findTypeMetadata(Class, name);
      if (decorator) this.#typings.set(name, typingOf(decorator, storage));
    }
  }

  /**
   * A policy would hold for subclasses too, where class-transformer lets their decorators override
   * it. So the rules are a modifier's, which leaves each subclass to its own.
   */
  toPolicies(): Policy[] {
    const { Class } = this;
    const rules = modifier((property) => {
      if (!isSubclass(property.ownerType, Class)) this.#modify(property);
    });
    const tokens = [...this.#typings.values()].flatMap((typing) => typing.tokens ?? []);
    return [this.#naming(), ...this.#lists(), rules, ...tokens];
  }

  /** Under `sealed`, a class-level `@Exclude()` makes a list of what the class exposes. */
  #lists(): Policy[] {
    const listing = (way: Way, direction: 'serialize' | 'deserialize'): Policy => {
      const list = this.#exposed[way]!.filter((name) => typeof name === 'string');
      return policy(this.Class, (p) => p.generated({ list, direction }));
    };
    return this.#hidesTheRest
      ? [listing(toPlain, 'serialize'), listing(toClass, 'deserialize')]
      : [];
  }

  /** Makes the decorated properties known, even with no class fields at run time. */
  #naming(): Policy {
    const { Class } = this;
    return policy(Class, (p) => {
      for (const name of this.#names) {
        const isExposed = this.#exposed[toPlain]!.includes(name);
        // Naming a getter would have it written.
        if (!isExposed && name in Class.prototype) continue;
        if (this.#isMethod(name)) p.computed(name, (model) => resultOf(model, name));
        else p.property(name);
      }
      if (this.#ownsToJSON()) p.ignoreToJSON();
    });
  }

  #modify(property: ModifiedProperty): void {
    const { name } = property;
    const isHidden = (way: Way): boolean =>
      this.#excluded[way]!.includes(name) ||
      (this.#hidesTheRest && !this.#exposed[way]!.includes(name));
    if (isHidden(toPlain)) property.ignore(isHidden(toClass) ? undefined : 'serialize');
    else if (isHidden(toClass)) property.ignore('deserialize');
    if (!this.#names.includes(name)) return;

    const exposure = this.storage.findExposeMetadata(this.Class, name)?.options;
    if (exposure?.name) property.rename(exposure.name);
    if (isLimited(exposure)) {
      property.ignoreIf((_value, _owner, context) => !reaches(exposure, context));
      property.ignoreInputIf((_json, context) => !reaches(exposure, context));
    }
    const written = this.#exposed[toPlain]!;
    // Between -1 and 0, so that the application's own positions mean what they did.
    if (this.#hidesTheRest && written.includes(name))
      property.order((written.indexOf(name) + 1) / (written.length + 1) - 1);
    this.#typings.get(name)?.apply?.(property);
    this.#transform(property);
  }

  #transform(property: ModifiedProperty): void {
    const { name } = property;
    const [reading, writing] = ([toClass, toPlain] as const).map((way) =>
      this.#transformsOf(name, way),
    );
    if (writing) {
      const isExposed = this.#exposed[toPlain]!.includes(name);
      const isMethod = this.#isMethod(name);
      property.adjustUsing({
        serialize(value, owner, context) {
          if (!isExposed && !Object.hasOwn(owner, name)) return value;
          // class-transformer gives a transform the method itself.
          const given = isMethod ? owner[name] : value;
          const result = writing(given, owner, context);
          return result === given ? value : result;
        },
      });
    }
    const afterReading = this.#typings.get(name)?.afterReading;
    if (reading ?? afterReading) {
      const isExposed = this.#exposed[toClass]!.includes(name);
      property.adjustUsing({
        deserialize(value, input, context) {
          afterReading?.(value);
          return reading && (isExposed || value !== undefined)
            ? reading(value, input, context)
            : value;
        },
      });
    }
  }

  #transformsOf(
    key: string,
    type: Way,
  ): ((value: unknown, obj: Model, context: unknown) => unknown) | undefined {
    const transforms = this.storage.findTransformMetadatas(this.Class, key, type);
    if (transforms.length === 0) return undefined;
    return (value, obj, context) => {
      const options = transformOptions(context);
      for (const { transformFn, options: audience } of transforms)
        if (reaches(audience, context)) value = transformFn({ value, key, obj, type, options });
      return value;
    };
  }

  #isMethod(name: string): boolean {
    const [holder] = holdersOf(this.Class, name);
    return (
      holder !== undefined &&
      typeof Object.getOwnPropertyDescriptor(holder, name)!.value === 'function'
    );
  }

  /**
   * class-transformer calls no `toJSON`, and many a `toJSON` calls class-transformer. One that comes
   * from a library's base class stays, since the fields behind it are that library's insides.
   */
  #ownsToJSON(): boolean {
    const holders = holdersOf(this.Class, 'toJSON');
    if (holders.length === 0) return false;
    const isDecorated =
      decoratorsOf(holders.at(-1)!.constructor as ModelClass, this.storage).length > 0;
    return isDecorated || /(instance|class)ToPlain/.test(String(holders[0]!.toJSON));
  }
}

/** The prototypes that have a member of this name, nearest first. */
function holdersOf(Class: ModelClass, name: string): Model[] {
  const holders: Model[] = [];
  for (
    let one = Class.prototype as Model | null;
    one;
    one = Object.getPrototypeOf(one) as Model | null
  )
    if (Object.hasOwn(one, name)) holders.push(one);
  return holders;
}

function resultOf(model: Model, name: string): unknown {
  const member = model[name];
  return typeof member === 'function' ? member.call(model) : member;
}
