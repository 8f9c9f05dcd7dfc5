import type { Schema } from './value-schemas.js';

/** The members of one JSON object, as its schema is put together. */
export class ObjectForm {
  readonly conditions: Schema[] = [];
  /** Whether it may have members that are not described. */
  isPartial = false;
  readonly #properties = new Map<string, Schema | ObjectForm>();
  #required = new Set<string>();

  get isEmpty(): boolean {
    return this.#properties.size === 0;
  }

  add([key, ...rest]: readonly string[], schema: Schema, isRequired: boolean): void {
    if (isRequired) this.#required.add(key!);
    if (rest.length === 0) return void this.#properties.set(key!, schema);
    const parent = this.#properties.get(key!);
    const form = parent instanceof ObjectForm ? parent : new ObjectForm();
    this.#properties.set(key!, form);
    form.add(rest, schema, isRequired);
  }

  addTag(key: string, schema: Schema, isRequired: boolean): void {
    this.#properties.set(key, schema);
    if (isRequired) this.#required = new Set([key, ...this.#required]);
  }

  demandNothing(): void {
    this.#required.clear();
    this.conditions.length = 0;
    for (const one of this.#properties.values()) if (one instanceof ObjectForm) one.demandNothing();
  }

  /** Takes in a flattened model's members. `demands` says when its required ones are. */
  merge(inner: ObjectForm, demands: 'always' | 'if any' | 'never'): void {
    for (const [key, schema] of inner.#properties) this.#properties.set(key, schema);
    this.isPartial ||= inner.isPartial;
    if (demands === 'always') {
      for (const key of inner.#required) this.#required.add(key);
      this.conditions.push(...inner.conditions);
    } else if (demands === 'if any' && inner.#required.size + inner.conditions.length > 0) {
      const hasAny = { anyOf: [...inner.#properties.keys()].map((key) => ({ required: [key] })) };
      this.conditions.push({
        if: hasAny,
        then: { allOf: [{ required: [...inner.#required] }, ...inner.conditions] },
      });
    }
  }

  toSchema(isClosed: boolean, isParent = false): Schema {
    const properties = [...this.#properties].map(([key, one]) => [
      key,
      one instanceof ObjectForm ? one.toSchema(isClosed, true) : one,
    ]);
    return {
      // A parent that is null holds no members.
      type: isParent && this.#required.size === 0 ? ['object', 'null'] : 'object',
      properties: Object.fromEntries(properties),
      ...(this.#required.size > 0 && { required: [...this.#required] }),
      ...(this.conditions.length > 0 && { allOf: this.conditions }),
      ...(isClosed && !this.isPartial && { additionalProperties: false }),
    };
  }
}
