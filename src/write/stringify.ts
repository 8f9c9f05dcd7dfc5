import type { Members } from '../support/objects.js';
import { replaceEach } from '../support/text-builder.js';
import type { WriteState } from './state.js';

const unsafeInHtml = /[<>&\u2028\u2029]/g;

/** Turns the writer's output into the text. */
export function toText(output: unknown, state: WriteState): string {
  const { indent, escapeHtml } = state.settings;
  let text = indent === undefined ? JSON.stringify(output) : JSON.stringify(output, null, indent);
  const { numberMark } = state;
  if (numberMark !== undefined) {
    const digits = (marked: string): string => marked.slice(numberMark.length + 1, -1);
    text = replaceEach(text, new RegExp(`"${numberMark}[^"]+"`, 'g'), digits);
  }
  return escapeHtml ? replaceEach(text, unsafeInHtml, escapeCharacter) : text;
}

function escapeCharacter(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** An object lists integer-like keys first. `JSON.stringify` takes a proxy's order instead. */
export function withKeysFirst(output: Members, first: readonly string[]): Members {
  return new Proxy(output, { ownKeys: () => [...new Set([...first, ...Object.keys(output)])] });
}
