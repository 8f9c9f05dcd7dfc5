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
