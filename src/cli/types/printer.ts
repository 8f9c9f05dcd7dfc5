import { propertyKey, quoted, type TypeNames } from './names.js';

/** The keywords of JSON Schema that a type can express. */
export interface Schema {
  readonly $ref?: string;
  readonly title?: string;
  readonly type?: string | readonly string[];
  readonly format?: string;
  readonly contentMediaType?: string;
  readonly const?: unknown;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly allOf?: readonly Schema[];
  readonly items?: Schema | boolean;
  readonly prefixItems?: readonly Schema[];
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly properties?: Readonly<Record<string, Schema | boolean>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: Schema | boolean;
}

/** A type, as the members of its union. */
type Union = readonly string[];

const anything: Union = ['unknown'];
const textOf = (union: Union): string => union.join(' | ') || 'never';
const enclosed = (union: Union): string =>
  union.length > 1 ? `(${textOf(union)})` : textOf(union);

function unite(unions: readonly Union[]): Union {
  const members = [...new Set(unions.flat())];
  return members.includes('unknown') ? anything : members;
}

function intersect(unions: readonly Union[]): Union {
  const parts = unions.filter((union) => union[0] !== 'unknown');
  return parts.length > 1 ? [`(${parts.map(enclosed).join(' & ')})`] : (parts[0] ?? anything);
}

function literalOf(value: unknown): Union {
  if (typeof value === 'string') return [quoted(value)];
  return typeof value === 'object' && value !== null ? anything : [String(value)];
}

/** Writes the schemas of one JSON Schema document as TypeScript. What a type cannot say is left out, so it allows at least as much. */
export class Printer {
  readonly #named = new Map<string, { name: string; schema: Schema }>();

  /** @param suffix Ends the name of each declaration. */
  constructor(
    readonly document: object,
    readonly names: TypeNames,
    readonly suffix: string,
  ) {}

  print(schema: Schema, indent: string): string {
    return textOf(this.#unionOf(schema, indent));
  }

  /** The declarations that all printed types refer to, by name. */
  declarations(): [name: string, text: string][] {
    const declared: [string, string][] = [];
    for (const { name, schema } of this.#named.values()) {
      const type = this.print(schema, '');
      const isInterface = schema.type === 'object' && type.startsWith('{') && !schema.allOf;
      declared.push([
        name,
        isInterface ? `export interface ${name} ${type}` : `export type ${name} = ${type};`,
      ]);
    }
    return declared;
  }

  #nameOf(reference: string): string {
    if (!this.#named.has(reference)) {
      const keys = reference
        .split('/')
        .slice(1)
        .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
      const schema = keys.reduce<unknown>((holder, key) => Object(holder)[key], this.document) as
        Schema | undefined;
      const name = this.names.take(`${schema?.title ?? keys.at(-1) ?? 'Root'}${this.suffix}`);
      this.#named.set(reference, { name, schema: schema ?? {} });
    }
    return this.#named.get(reference)!.name;
  }

  #unionOf(schema: Schema | boolean, indent: string): Union {
    if (typeof schema === 'boolean') return schema ? anything : [];
    const each = (schemas: readonly Schema[]): Union[] =>
      schemas.map((one) => this.#unionOf(one, indent));
    const choices = schema.anyOf ?? schema.oneOf;
    return intersect([
      schema.$ref === undefined ? anything : [this.#nameOf(schema.$ref)],
      this.#ownUnionOf(schema, indent),
      choices ? unite(each(choices)) : anything,
      ...each(schema.allOf ?? []),
    ]);
  }

  #ownUnionOf(schema: Schema, indent: string): Union {
    if ('const' in schema) return literalOf(schema.const);
    if (schema.enum) return unite(schema.enum.map(literalOf));
    const type = schema.type ?? (schema.required && 'object');
    return type ? unite([type].flat().map((one) => this.#ofType(one, schema, indent))) : anything;
  }

  #ofType(type: string, schema: Schema, indent: string): Union {
    if (type === 'object') return [this.#objectOf(schema, indent)];
    if (type === 'array') return [this.#arrayOf(schema, indent)];
    if (type === 'integer') return schema.format === 'int64' ? ['number', 'bigint'] : ['number'];
    if (type === 'string' && schema.contentMediaType === 'application/octet-stream')
      return ['File'];
    return ['string', 'number', 'boolean', 'null'].includes(type) ? [type] : anything;
  }

  #arrayOf(
    { items = true, prefixItems = [], minItems = prefixItems.length, maxItems }: Schema,
    indent: string,
  ): string {
    const rest = `${enclosed(this.#unionOf(items, indent))}[]`;
    const isFixed = items === false || maxItems === prefixItems.length;
    if (prefixItems.length === 0) return isFixed ? '[]' : rest;
    const first = prefixItems.map((item, index) => {
      const type = this.#unionOf(item, indent);
      return index < minItems ? textOf(type) : `${enclosed(type)}?`;
    });
    return `[${[...first, ...(isFixed ? [] : [`...${rest}`])].join(', ')}]`;
  }

  #objectOf(
    { properties, required = [], additionalProperties: others }: Schema,
    indent: string,
  ): string {
    const inner = `${indent}  `;
    const described = new Map(Object.entries(properties ?? {}));
    for (const key of required) if (!described.has(key)) described.set(key, true);
    const lines = [...described].map(
      ([key, one]) =>
        `${propertyKey(key)}${required.includes(key) ? '' : '?'}: ${textOf(this.#unionOf(one, inner))};`,
    );
    // An index signature must allow the properties too. Without any member, TypeScript would allow all.
    if (others)
      lines.push(
        `[key: string]: ${lines.length > 0 ? 'unknown' : textOf(this.#unionOf(others, inner))};`,
      );
    else if (lines.length === 0) lines.push(`[key: string]: ${properties ? 'never' : 'unknown'};`);
    return `{\n${lines.map((line) => `${inner}${line}\n`).join('')}${indent}}`;
  }
}
