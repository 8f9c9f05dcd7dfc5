import { Fault, mismatch } from '../support/fault.js';
import { toBytes } from '../support/objects.js';

/** Small enough to pass as arguments. */
const chunkLength = 8192;

export function toBase64(bytes: Uint8Array): string {
  // A subclass's own subarray() would call its constructor.
  const view = toBytes(bytes);
  let binary = '';
  for (let start = 0; start < bytes.length; start += chunkLength) {
    const chunk = view.subarray(start, start + chunkLength);
    binary += Reflect.apply(String.fromCharCode, undefined, chunk) as string;
  }
  return btoa(binary);
}

/** Takes the standard and the URL-safe alphabet, with or without padding. */
export function fromBase64(json: unknown): Uint8Array {
  if (typeof json !== 'string') throw mismatch('bytes as a base64 string', json);
  let binary: string;
  try {
    binary = atob(/[-_]/.test(json) ? inStandardAlphabet(json) : json);
  } catch {
    throw new Fault('type_mismatch', 'Expected base64, but found a string in another format');
  }
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

/** Works on bytes, since `replaceAll` holds a piece of text for each of the characters. */
function inStandardAlphabet(text: string): string {
  const codes = new TextEncoder().encode(text);
  for (let index = 0; index < codes.length; index++) {
    if (codes[index] === 0x2d) codes[index] = 0x2b;
    else if (codes[index] === 0x5f) codes[index] = 0x2f;
  }
  return new TextDecoder('utf-8', { ignoreBOM: true }).decode(codes);
}
