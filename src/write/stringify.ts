import type { Members } from '../support/objects.js';
import { escapeCharacter, replaceEach } from '../support/text-builder.js';
import type { WriteState } from './state.js';

const unsafeInHtml = /[<>&\u2028\u2029]/g;

/** Turns the writer's output into the text. */
export function toText(output: unknown, state: WriteState): string {
  const { indent } = state.settings;
  const text = indent === undefined ? JSON.stringify(output) : JSON.stringify(output, null, indent);
  return withEscapes(withDigits(text, state), state);
}

/** Makes bare numbers of the strings that stand in for them. */
export function withDigits(text: string, { numberMark }: WriteState): string {
  if (numberMark === undefined) return text;
  const digits = (marked: string): string => marked.slice(numberMark.length + 1, -1);
  return replaceEach(text, new RegExp(`"${numberMark}[^"]+"`, 'g'), digits);
}

export function withEscapes(text: string, { settings }: WriteState): string {
  return settings.escapeHtml ? safeInHtml(text) : text;
}

export function safeInHtml(text: string): string {
  return replaceEach(text, unsafeInHtml, escapeCharacter);
}

/** An object lists integer-like keys first. `JSON.stringify` takes a proxy's order instead. */
export function withKeysFirst(output: Members, first: readonly string[]): Members {
  return new Proxy(output, { ownKeys: () => [...new Set([...first, ...Object.keys(output)])] });
}
