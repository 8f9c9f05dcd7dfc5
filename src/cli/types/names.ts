const identifier = /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u;

/** Any text as a string literal of TypeScript. */
export function quoted(text: string): string {
  // These would end a line or change the direction in which it is shown.
  return JSON.stringify(text).replace(
    /[\u0085\u2028-\u202e\u2066-\u2069]/g,
    (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export const propertyKey = (key: string): string =>
  /^[A-Za-z$_][\w$]*$/.test(key) ? key : quoted(key);

/** Hands out the names of one file's types, each once. */
export class TypeNames {
  readonly #taken = new Set(['Wire', 'File']);

  /** It starts with a capital, so it is no keyword. */
  take(wanted: string): string {
    const letters = wanted.replace(/[^\p{ID_Continue}$]/gu, '_');
    const capitalised = letters.replace(/^[a-z]/, (first) => first.toUpperCase());
    const stem = identifier.test(capitalised) ? capitalised : `_${capitalised}`;
    let name = stem;
    for (let count = 2; this.#taken.has(name); count++) name = `${stem}${count}`;
    this.#taken.add(name);
    return name;
  }
}
