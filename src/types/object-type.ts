/** The token that `objectOf` gives. policy/object-of.ts adds its policy. */
export class ObjectType {
  /** Its own kind makes an older installed copy refuse it, where that would see a token with no list. */
  readonly kind = 'json-policy/object';

  /** @param types The entry of `fields` for each name. */
  constructor(
    readonly names: readonly string[],
    readonly types: readonly unknown[],
  ) {}

  get name(): string {
    return `objectOf({ ${this.names.join(', ')} })`;
  }
}
