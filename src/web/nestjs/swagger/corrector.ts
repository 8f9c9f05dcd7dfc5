import { isDeepStrictEqual } from 'node:util';
import type { JsonType, Serializer } from '../../../index.js';
import {
  callUnder,
  formsWithin,
  isObject,
  setOwn,
  type Contract,
  type Direction,
  type Member,
  type PolicyTarget,
  type Scope,
} from '../../../internals.js';
import { inOpenApi30, type Schema } from './schemas.js';

/** What a property's schema says of it, as opposed to what it demands. */
const annotations = [
  'title',
  'description',
  'example',
  'examples',
  'deprecated',
  'readOnly',
  'writeOnly',
  'externalDocs',
];

/** A document's models as one route writes or reads them. */
export class Corrector {
  /** Swagger's components, and then those of ours that it lacks. */
  readonly #sources: Record<string, Schema>;
  readonly #corrected = new Map<string, Schema>();
  readonly #scope: Scope;

  constructor(
    documented: Readonly<Record<string, Schema>>,
    readonly classOf: (name: string) => PolicyTarget | undefined,
    readonly serializer: Serializer,
    readonly direction: Direction,
    readonly isOpenApi30: boolean,
  ) {
    this.#sources = { ...documented };
    this.#scope = callUnder(serializer, undefined).scope;
  }

  /** A component after the policies. Its references are as they were. */
  component(name: string): Schema | undefined {
    if (!this.#corrected.has(name) && Object.hasOwn(this.#sources, name)) {
      const source = this.#sources[name]!;
      const type = isObject(source.properties) && this.classOf(name);
      this.#corrected.set(name, type ? this.#correct(source, type) : source);
    }
    return this.#corrected.get(name);
  }

  /** A documented model, with no member demanded, as `partialOf(type)` reads it. */
  partial(name: string, type: PolicyTarget): Schema | undefined {
    const source = Object.hasOwn(this.#sources, name) ? this.#sources[name] : undefined;
    if (!isObject(source?.properties)) return undefined;
    const { required: _required, ...schema } = this.#correct(source, type);
    return schema;
  }

  /** Our own schema for a type. */
  schemaOf(type: JsonType): { schema: Schema; components: Record<string, Schema> } {
    const { schema, components } = this.serializer.jsonSchema(type, {
      target: 'openapi-3.1',
      direction: this.direction,
    });
    const convert = (one: Schema): Schema => (this.isOpenApi30 ? inOpenApi30(one) : one);
    const converted = Object.entries(components.schemas).map(
      ([name, one]) => [name, convert(one)] as const,
    );
    for (const [name, one] of converted) {
      // Where Swagger has no such model, ours is right as it is.
      if (!Object.hasOwn(this.#sources, name)) this.#corrected.set(name, one);
    }
    return { schema: convert(schema), components: Object.fromEntries(converted) };
  }

  #correct(source: Schema, type: PolicyTarget): Schema {
    const { direction } = this;
    const isWriting = direction === 'serialize';
    const contract = this.#scope.contractOf(type);
    const { schema, components } = this.schemaOf(type);
    const notes = pick(source, annotations);
    if (contract.conversion[direction]) return { ...notes, ...schema };
    const own = components[contract.typeName] ?? {};
    const ours = (own.properties ?? {}) as Record<string, Schema>;
    const listed =
      contract.settings.sealed === true ? contract.listing(direction)?.names : undefined;
    const properties: Record<string, Schema> = { ...ours };
    const required = new Set((own.required ?? []) as string[]);
    for (const [key, documented] of Object.entries(source.properties as Record<string, Schema>)) {
      const member = memberFor(key, contract);
      const [wireName, ...below] = member.wirePath;
      const passes =
        (isWriting ? member.isWritten : member.input.isOpen && !member.compute) &&
        (listed?.includes(member.name) ?? true);
      if (!passes || wireName === undefined || below.length > 0) continue;
      setOwn(
        properties,
        wireName,
        this.#property(
          member,
          documented,
          Object.hasOwn(ours, wireName) ? ours[wireName] : undefined,
        ),
      );
      const isDemanded = Array.isArray(source.required) && source.required.includes(key);
      if (isDemanded && !mayBeLeftOut(member, direction)) required.add(wireName);
      // That a new instance has a member says less than what the application has documented.
      else if (isWriting || !member.isRequired) required.delete(wireName);
    }
    const { required: _required, ...rest } = source;
    return { ...rest, properties, ...(required.size > 0 && { required: [...required] }) };
  }

  #property(member: Member, documented: Schema, ours: Schema = {}): Schema {
    const { direction } = this;
    const isWriting = direction === 'serialize';
    const typeConverts = formsWithin(member.type).some(
      (info) => info.form === 'scalar' && this.#scope.contractOf(info.target).conversion[direction],
    );
    const isMasked = isWriting && (member.redactions.length > 0 || member.nullAs || member.picked);
    // The document may have described the model's value, of which a rule makes something else.
    const isChanged = member[direction] ?? member.adjust[direction] ?? (typeConverts || isMasked);
    if (!isChanged) return documented;
    const agrees =
      ours.type !== undefined && isDeepStrictEqual(ours.type, documented.type) && !isMasked;
    return agrees || (!isWriting && Object.keys(ours).length === 0)
      ? documented
      : { ...ours, ...pick(documented, annotations) };
  }
}

/** A document may have a member under its wire name already. */
function memberFor(key: string, contract: Contract): Member {
  const renamed = contract.members.find(
    ({ wireName, hasChosenName }) => hasChosenName && wireName === key,
  );
  return contract.named.includes(key) || !renamed ? contract.member(key) : renamed;
}

function mayBeLeftOut(member: Member, direction: Direction): boolean {
  if (direction === 'deserialize') return member.input.ignoredWhen.length > 0;
  const isOmitted =
    member.omitsNull || member.omitsDefault || member.omitsEmpty || member.omittedValues.length > 0;
  return member.hiddenWhen.length > 0 || member.isOnRequest || isOmitted;
}

function pick(schema: Schema, keys: readonly string[]): Schema {
  return Object.fromEntries(Object.entries(schema).filter(([key]) => keys.includes(key)));
}
