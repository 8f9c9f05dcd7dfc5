import { Fault, kindOf } from '../support/fault.js';
import { isInstance, toBytes } from '../support/objects.js';

/** JSON as text, or as bytes in UTF-8 or UTF-16. */
export type JsonInput = string | ArrayBufferView | ArrayBuffer;

export function isJsonInput(input: unknown): input is JsonInput {
  return typeof input === 'string' || ArrayBuffer.isView(input) || isInstance(input, ArrayBuffer);
}

export function tooLong(maxInputLength: number): Fault {
  return new Fault('limit_exceeded', `The input is longer than maxInputLength (${maxInputLength})`);
}

/** The text, without a byte-order mark. */
export function decode(input: unknown, maxInputLength: number): string {
  if (typeof input === 'string') {
    if (input.length > maxInputLength) throw tooLong(maxInputLength);
    return input.charCodeAt(0) === 0xfeff ? input.slice(1) : input;
  }
  if (!isJsonInput(input)) {
    throw new Fault(
      'type_mismatch',
      `Expected JSON as text or bytes, but found ${kindOf(input)}. For parsed data, use fromPlain`,
    );
  }
  const bytes = toBytes(input as ArrayBuffer);
  if (bytes.length > maxInputLength) throw tooLong(maxInputLength);
  return decodeChunk(decoderFor(bytes), bytes, false);
}

/** Tells the encoding from the first four bytes: JSON starts with a mark or with ASCII. */
export function decoderFor(start: Uint8Array): TextDecoder {
  const [first, second, third, fourth] = start;
  const isLittle = (first === 0xff && second === 0xfe) || second === 0;
  const isBig = (first === 0xfe && second === 0xff) || first === 0;
  if ((first === 0 && second === 0) || (isLittle && third === 0 && fourth === 0)) {
    throw new Fault('invalid_encoding', 'The input is UTF-32 or binary. Save it as UTF-8');
  }
  return new TextDecoder(isLittle ? 'utf-16le' : isBig ? 'utf-16be' : 'utf-8', { fatal: true });
}

export function decodeChunk(decoder: TextDecoder, bytes: Uint8Array, stream: boolean): string {
  try {
    return decoder.decode(bytes, { stream });
  } catch (thrown) {
    if (!isInstance(thrown, TypeError)) throw thrown;
    throw new Fault(
      'invalid_encoding',
      `The input is not valid ${decoder.encoding.toUpperCase()}. It may be cut short, compressed, or in a legacy code page such as Windows-1252: save it as UTF-8, or decode it first`,
    );
  }
}
