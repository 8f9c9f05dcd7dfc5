// Nest's ValidationPipe has class-transformer copy a body before it validates. A pipe can be made
// anywhere, so its class is wrapped, in a way that concerns only the models that we have read.
import {
  classOf,
  isBytes,
  isDate,
  isList,
  isMap,
  isObject,
  isPlainObject,
  prototypeOf,
  trialOf,
  type Call,
  type Members,
} from '../../internals.js';
import { unknownNest, validationPipe, type Pipe } from './insides.js';
import { isDecorated } from './lost-types.js';

const models = new WeakMap<object, () => Call>();
let isWrapped = false;

export function prepareForValidation(body: unknown, callOf: () => Call): void {
  if (!isObject(body)) return;
  // `@Body('name')` gives a pipe one property, and ParseArrayPipe one element.
  for (const model of [body, ...(isBytes(body) ? [] : Object.values(body))])
    if (isObject(model)) models.set(model, callOf);
  if (!isWrapped) wrap(validationPipe);
  isWrapped = true;
}

function wrap(prototype: Pipe): void {
  const { transform } = prototype;
  prototype.transform = async function (value, argument): Promise<unknown> {
    /** The pipe must come to the `validate` among the changes, or the model would pass unchecked. */
    const run = async (
      input: unknown,
      changes: Partial<Pipe> & { isTransformEnabled?: true },
    ): Promise<unknown> => {
      let isValidated = false;
      const validate: Pipe['validate'] = (...given) => {
        isValidated = true;
        return changes.validate!(...given);
      };
      const pipe = Object.assign(Object.create(this) as Pipe, changes, { validate });
      const result = await transform.call(pipe, input, argument);
      const isSkipped = argument.type === 'custom' || !isStock(this);
      if (!isValidated && !isSkipped)
        throw unknownNest('ValidationPipe does not call its validate()');
      return result;
    };
    const type = this.expectedType ?? argument.metatype;
    const callOf = models.get(value as object);
    if (
      !callOf ||
      typeof type !== 'function' ||
      type === Object ||
      !(value instanceof type) ||
      isList(value)
    )
      return transform.call(this, value, argument);
    const model = value as Members;

    if (hasRunDecorators(model, callOf()) || !canBeCopied(model)) {
      const validate: Pipe['validate'] = (_empty, options) => this.validate(model, options);
      await run({}, { expectedType: class {}, validate });
      return model;
    }

    const aside = new Map<unknown, object>();
    replaceWithin(model, (inner) => {
      if (!isObject(inner) || canBeCopied(inner)) return inner;
      const standIn = Symbol();
      aside.set(standIn, inner);
      return standIn;
    });
    if (aside.size === 0) return transform.call(this, value, argument);
    const putBack = (holder: object): void =>
      replaceWithin(holder, (inner) => aside.get(inner) ?? inner);
    const validate: Pipe['validate'] = (copy, options) => {
      putBack(copy);
      return this.validate(copy, options);
    };
    // Otherwise the pipe would turn its copy into plain data, and lose those values after all.
    return run(model, { isTransformEnabled: true, validate }).finally(() => putBack(model));
  };
}

/** A subclass may have reasons of its own not to validate. */
function isStock(pipe: Pipe): boolean {
  return prototypeOf(pipe) === validationPipe;
}

/** Then a copy would run each `@Transform` again, and look for members under their wire names. */
function hasRunDecorators(model: object, { scope }: Call): boolean {
  return isDecorated(scope.contract(prototypeOf(model)));
}

/** class-transformer calls a constructor with no arguments, and then copies the fields. */
function canBeCopied(value: object): boolean {
  if ([isPlainObject, isList, isMap, isDate, isBytes].some((is) => is(value))) return true;
  return Object.keys(value).length > 0 && trialOf(classOf(prototypeOf(value))).sample !== undefined;
}

function replaceWithin(root: object, replace: (value: unknown) => unknown): void {
  const reached = new Set<object>([root]);
  for (const holder of reached) {
    for (const [key, value] of isMap(holder) ? holder : Object.entries(holder)) {
      const other = replace(value);
      if (Object.is(other, value)) {
        if (isObject(value) && !isBytes(value)) reached.add(value);
      } else if (isMap(holder)) holder.set(key, other);
      else Reflect.set(holder, key as string, other);
    }
  }
}
