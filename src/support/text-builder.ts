const piecesPerJoin = 1024;

/** Joins many short pieces. `+=` and `replace` would hold some forty bytes for each until the end. */
export class TextBuilder {
  length = 0;
  #text = '';
  #pieces: string[] = [];

  add(piece: string): void {
    this.length += piece.length;
    if (this.#pieces.push(piece) === piecesPerJoin) this.toString();
  }

  toString(): string {
    this.#text += this.#pieces.join('');
    this.#pieces = [];
    return this.#text;
  }
}

/** `text.replace(pattern, …)` for a global pattern that may match millions of times. */
export function replaceEach(
  text: string,
  pattern: RegExp,
  replacement: (match: string) => string,
): string {
  let builder: TextBuilder | undefined;
  let copiedUpTo = 0;
  pattern.lastIndex = 0;
  for (let match; (match = pattern.exec(text)); copiedUpTo = pattern.lastIndex) {
    (builder ??= new TextBuilder()).add(text.slice(copiedUpTo, match.index));
    builder.add(replacement(match[0]));
  }
  return builder ? builder.toString() + text.slice(copiedUpTo) : text;
}

/** One UTF-16 code unit as a JSON escape. */
export function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** The start and the end of a text that is longer than `maxLength`. */
export function shortened(text: string, maxLength: number): string {
  const half = maxLength / 2;
  return text.length > maxLength ? `${text.slice(0, half)}…${text.slice(-half)}` : text;
}
