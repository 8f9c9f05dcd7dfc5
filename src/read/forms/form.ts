// Makes of a form's strings the data that JSON would hold, by the declared types. The usual readers
// then read that, so a form passes by no rule.
import type { Call } from '../../model/call.js';
import { isFreeForm } from '../../model/unions.js';
import type { Callback } from '../../policy/callbacks.js';
import { Fault } from '../../support/fault.js';
import {
  isMap,
  isObject,
  isPlainObject,
  kindOfInstances,
  memberOf,
  none,
  setOwn,
  type Members,
} from '../../support/objects.js';
import { wireSchemas } from '../../types/converters.js';
import { formsWithin, isListForm } from '../../types/declaration.js';
import { jsonValue } from '../../types/descriptors.js';
import { isFile, isFileType } from '../../types/files.js';
import { infoOf, partsOf, type TypeInfo } from '../../types/runtime-type.js';
import type { JsonType } from '../../types/type.js';
import { modeOf } from '../compose.js';
import { at } from '../issues.js';
import { rootPlace } from '../place.js';
import { ReadState } from '../state.js';
import {
  fieldsOfForm,
  fieldsOfRecord,
  grouped,
  isForm,
  isRecord,
  itemsAmong,
  opened,
  repeatedKey,
  split,
  type Field,
} from './fields.js';
import { fitsModel, readModel } from './models.js';
import { fromText, isBlankFile, takesEmptyText } from './strings.js';

/** What `fromPlain` and `populate` read in place of their input. `target` is that of a patch. */
export function withFormRead(input: unknown, type: JsonType, call: Call, target?: object): unknown {
  const { settings } = call.scope;
  if (!isForm(input) && !(settings.fromStrings && input !== undefined)) return input;
  const fields = isForm(input) ? fieldsOfForm(input, settings) : fieldsOfRecord(input, settings);
  const data = new FormReader(new ReadState(call, modeOf(settings), undefined)).read(
    fields,
    type,
    target,
  );
  return data === undefined ? {} : data;
}

/** Reads the value at one place. Undefined is a value that was left blank. */
export class FormReader {
  constructor(readonly state: ReadState) {}

  /** @param current What a patch finds at this place. */
  read(
    fields: readonly Field[],
    type: JsonType | undefined,
    current?: unknown,
    bypassed: readonly Callback[] = none,
  ): unknown {
    const { info, conversion } = rootPlace(this.state.scope, type ?? Object);
    const convert = conversion?.deserialize;
    if (convert && !bypassed.includes(convert)) {
      return this.forConverter(fields, convert, conversion.readsVia, [...bypassed, convert]);
    }
    if (info.form === 'union')
      return this.read(fields, this.#memberFor(fields, info, current), current);
    if (isListForm(info)) return this.#list(fields, info);
    const isModel = info.form === 'model' && !isFileType(info.target);
    const isHeld =
      info.form === 'undeclared' &&
      isObject(current) &&
      kindOfInstances(current) === 'model' &&
      !isPlainObject(current);
    if (isFreeForm(info) && !isHeld) return this.#freeForm(fields, info);
    const isContainer = isModel || isHeld || info.form === 'record' || info.form === 'map';
    const all = isContainer ? opened(fields, 'records', this.state) : fields;
    if (all.length > 0 && all.every(({ key }) => key === undefined || key === '[]'))
      return this.#single(all, info);
    if (all.some(({ key }) => key === undefined)) throw repeatedKey();
    // The reader says what it has expected in place of an object.
    if (!isContainer) return {};
    if (info.form === 'record' || info.form === 'map')
      return this.#dictionary(all, info.element, current);
    return readModel(all, info.form === 'model' ? info.target : undefined, current, this);
  }

  /** A converter that does not say what it takes gets text. */
  forConverter(
    fields: readonly Field[],
    convert: Callback,
    via: JsonType | undefined,
    bypassed?: readonly Callback[],
  ): unknown {
    if (via) return this.read(fields, via, undefined, bypassed);
    if (fields.some(({ key, value }) => key !== undefined || isObject(value)))
      return this.read(fields, jsonValue);
    const takesNumbers = /^(number|integer)$/.test(wireSchemas.get(convert)?.type ?? '');
    const text = this.#single(fields, infoOf(takesNumbers ? Number : String));
    return text === '' ? undefined : text;
  }

  /** An object of what `readOne` gives for each group. It is blank if all of them are. */
  object(
    groups: Map<string, Field[]>,
    readOne: (fields: Field[], key: string) => unknown,
  ): Members | undefined {
    const output: Members = {};
    this.state.descend();
    for (const [key, fields] of groups) {
      const value = at([key], () => readOne(fields, key));
      if (value !== undefined) setOwn(output, key, value);
    }
    this.state.leave();
    return groups.size > 0 && Object.keys(output).length === 0 ? undefined : output;
  }

  #single(fields: readonly Field[], info: TypeInfo): unknown {
    const [only, ...others] = opened(
      fields.map(({ value }) => ({ key: undefined, value })),
      'lists',
      this.state,
    );
    if (others.length > 0) throw repeatedKey();
    const value = only?.value;
    if (isBlankFile(value) || (value === '' && !takesEmptyText(info))) return undefined;
    return typeof value === 'string' ? (fromText(value, info) ?? value) : value;
  }

  #list(fields: readonly Field[], info: TypeInfo): unknown {
    if (fields.length === 1 && fields[0]!.value === null) return null;
    const parts = partsOf(info);
    const items = itemsAmong(fields, this.state);
    this.state.descend();
    const values = items.map((item, index) =>
      at([index], () => this.read(item, parts[info.form === 'tuple' ? index : 0])),
    );
    this.state.leave();
    const given = values.filter((value) => value !== undefined);
    if (items.length > 0 && given.length === 0) return undefined;
    return info.form === 'tuple' ? values.map((value) => value ?? null) : given;
  }

  #dictionary(fields: readonly Field[], element: JsonType | undefined, current: unknown): unknown {
    const holdsObjects =
      formsWithin(element).some(({ form }) => form === 'model') ||
      partsOf(infoOf(element)).length > 0;
    const stepOf: typeof split = (key) =>
      holdsObjects || key.startsWith('[') ? split(key) : [key, undefined];
    const heldAt = (key: string): unknown =>
      isMap(current) ? current.get(key) : isObject(current) ? memberOf(current, key) : undefined;
    return this.object(grouped(fields, stepOf), (inner, key) =>
      this.read(inner, element, heldAt(key)),
    );
  }

  /** With no type to go by, strings stay strings, and a repeated key is a list. */
  #freeForm(fields: readonly Field[], info: TypeInfo): unknown {
    const isItem = ({ key }: Field): boolean => key === undefined || key === '[]';
    if (fields.length === 0 || !fields.some(isItem))
      return this.object(grouped(fields, split), (inner) =>
        this.#freeForm(inner, infoOf(jsonValue)),
      );
    if (!fields.every(isItem)) throw repeatedKey();
    const values = fields.map(({ value }) => value).filter((value) => !isBlankFile(value));
    if (info.form !== 'schema' && values.some(isFile))
      throw new Fault('type_mismatch', 'Found a file where File is not declared');
    if (fields.length > 1 || fields[0]!.key === '[]') return values.flat();
    return values[0] === '' && !takesEmptyText(info) ? undefined : values[0];
  }

  /** The first member of a union that the fields spell. */
  #memberFor(fields: readonly Field[], union: TypeInfo, current: unknown): JsonType {
    const members = partsOf(union) as JsonType[];
    const [{ key, value }] = fields.length > 0 ? (fields as [Field]) : [{ key: '', value: '' }];
    const isList =
      key === '[]' ||
      /^\[?\d/.test(key ?? '') ||
      (key === undefined && (fields.length > 1 || Array.isArray(value)));
    const isNested = !isList && (key !== undefined || isRecord(value));
    const fits = (member: JsonType): boolean => {
      const { info, conversion } = rootPlace(this.state.scope, member);
      if (conversion?.deserialize || isFreeForm(info)) return true;
      if (isList) return isListForm(info);
      if (isNested && info.form === 'model')
        return fitsModel(opened(fields, 'records', this.state), info.target, current, this.state);
      if (isNested) return info.form === 'record' || info.form === 'map';
      if (typeof value !== 'string') return info.form === 'model';
      return value === '' ? takesEmptyText(info) : fromText(value, info) !== undefined;
    };
    return (
      members.find(fits) ?? members.find((member) => isListForm(infoOf(member))) ?? members[0]!
    );
  }
}
