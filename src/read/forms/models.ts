import type { Contract } from '../../model/contract.js';
import type { Member } from '../../model/member.js';
import { narrowByTag, subtypeTree } from '../../model/subtype-tree.js';
import { listedTag } from '../../model/subtypes.js';
import { warn } from '../../model/warnings.js';
import { bound, type Callback } from '../../policy/callbacks.js';
import { Fault } from '../../support/fault.js';
import { spellingKey } from '../../support/naming.js';
import { isObject, none, prototypeOf, type Members } from '../../support/objects.js';
import { jsonValue } from '../../types/descriptors.js';
import { infoOf, partsOf } from '../../types/runtime-type.js';
import type { JsonType, PolicyTarget } from '../../types/type.js';
import { isFatal } from '../issues.js';
import type { Properties } from '../members/properties.js';
import { membersAt, type Nested } from '../members/reached.js';
import type { ReadState } from '../state.js';
import { levelAt } from '../subtypes.js';
import { grouped, opened, repeatedKey, split, type Field } from './fields.js';
import { fromText } from './strings.js';

/** What the fields of a model need of the reader of a form. */
interface Reading {
  readonly state: ReadState;
  read(fields: readonly Field[], type: JsonType | undefined, current?: unknown): unknown;
  forConverter(fields: readonly Field[], convert: Callback, via: JsonType | undefined): unknown;
  object(
    groups: Map<string, Field[]>,
    readOne: (fields: Field[], key: string) => unknown,
  ): Members | undefined;
}

function textAt(fields: readonly Field[], name: string): unknown {
  return fields.find(({ key }) => key === name || key === `[${name}]`)?.value;
}

/** The subtype that the fields name by their tags, or else the type of the object that a patch finds. */
function contractFor(
  fields: readonly Field[],
  target: PolicyTarget | undefined,
  current: unknown,
  { scope }: ReadState,
): Contract {
  let tree = subtypeTree(scope.contractOf(target ?? Object), scope, 'input');
  const declared = tree.contract;
  while (tree.level) {
    const text = textAt(fields, tree.level.discriminator);
    const child = tree.child(listedTag(tree.level, text) ?? text);
    if (!child) break;
    tree = child;
  }
  if (!isObject(current) || tree.contract !== declared) return tree.contract;
  const types = scope.typesOf(current, target ? [target] : none);
  return narrowByTag(scope.contract(prototypeOf(current), types), current, scope);
}

/** Whether the fields contradict no literal of a type and, unless they are a patch, have all that it requires. */
export function fitsModel(
  fields: readonly Field[],
  target: PolicyTarget,
  current: unknown,
  state: ReadState,
): boolean {
  const contract = state.scope.contractOf(target);
  const steps = new Set(fields.flatMap(({ key = '' }) => [key, split(key)[0]]));
  const literals = contract.members.filter(({ type }) => infoOf(type).form === 'literal');
  const agrees = ({ wireName, name, type }: Member): boolean => {
    const given = textAt(fields, wireName) ?? (isObject(current) ? current[name] : undefined);
    return given === undefined || fromText(String(given), infoOf(type)) !== undefined;
  };
  const required = isObject(current) ? [] : state.mode.propertiesOf(contract).requiredMembers;
  return (
    literals.every(agrees) &&
    required.every(({ wirePath: [key] }) => key === undefined || steps.has(key))
  );
}

/** An initial value declares nothing, so the text stays a string, and `'false'` would pass for true. */
function warnOfUntyped(
  { name, subject }: Member,
  { freshTarget }: Properties,
  state: ReadState,
): void {
  const initial: unknown = Object.getOwnPropertyDescriptor(freshTarget ?? {}, name)?.value;
  if (state.settings.sealed || !/^(number|boolean)$/.test(typeof initial)) return;
  const type = typeof initial === 'number' ? 'Number' : 'Boolean';
  const reason = (): string =>
    `${subject} has no type, so a form gives it a string. Add p.property('${name}').as(${type})`;
  warn({ code: 'missing_policy', subject: `${subject} from a form`, reason }, state);
}

export function readModel(
  fields: readonly Field[],
  target: PolicyTarget | undefined,
  current: unknown,
  reading: Reading,
): Members | undefined {
  const { state } = reading;
  const contract = contractFor(fields, target, current, state);
  const properties = state.mode.propertiesOf(contract);
  const held = isObject(current) ? current : undefined;

  function readMember(inner: readonly Field[], { contract: owner, member }: Nested): unknown {
    const own = properties.of(owner);
    const isRead = (): boolean =>
      (own.takesInput(member) || own.isOffered(member)) &&
      !state.ignoresInput(member, inner[0]!.value, held ?? own.freshTarget);
    try {
      if (member.deserialize)
        return reading.forConverter(inner, bound(member.deserialize, state), member.readsVia);
      const goesDeeper = inner.some(({ key, value }) => key !== undefined || isObject(value));
      const within =
        goesDeeper && held && owner === contract && member.input.isOpen
          ? member.valueOn(held)
          : undefined;
      const type = own.typeOf(member, state.scope);
      if (!type && own.takesInput(member)) warnOfUntyped(member, own, state);
      const value = reading.read(inner, type, within);
      return value === undefined && properties.rejectsRestricted && !isRead() ? '' : value;
    } catch (thrown) {
      // What is not read has no type as far as a client may learn.
      if (!(thrown instanceof Fault) || isFatal(thrown) || isRead()) throw thrown;
      return inner[0]!.value;
    }
  }

  /** @param depth How many parents of nested members lie above these fields. */
  function readLevel(
    level: readonly Field[],
    membersFor: (key: string) => Nested[],
    depth: number,
  ): Members | undefined {
    const stepOf: typeof split = (key) => {
      if (membersFor(key).length > 0) return [key, undefined];
      const steps = split(key);
      return key.startsWith('[') || membersFor(steps[0]).length > 0 ? steps : [key, undefined];
    };
    return reading.object(grouped(level, stepOf), (inner, key) => {
      const members = membersFor(key);
      const own = members.find(({ path }) => path.length === depth + 1);
      if (own) return readMember(inner, own);
      const below = members.length > 0 ? opened(inner, 'records', state) : none;
      if (below.length > 0 && below.every((field) => field.key !== undefined))
        return readLevel(
          below,
          (next) =>
            members.filter(({ path }) => spellingKey(path[depth + 1]!) === spellingKey(next)),
          depth + 1,
        );
      const tagLevel = depth === 0 && levelAt(contract, key);
      if (tagLevel && inner.length > 1) throw repeatedKey();
      if (tagLevel) return listedTag(tagLevel, inner[0]!.value) ?? inner[0]!.value;
      if (properties.extension)
        return reading.read(inner, partsOf(infoOf(properties.extension.type))[0] ?? jsonValue);
      return properties.unknownMembers === 'keep'
        ? reading.read(inner, jsonValue)
        : inner[0]!.value;
    });
  }

  const atTop = (key: string): Nested[] =>
    membersAt(key, properties, state.scope, true).filter(
      ({ path }) => spellingKey(path[0]!) === spellingKey(key),
    );
  return readLevel(fields, atTop, 0);
}
