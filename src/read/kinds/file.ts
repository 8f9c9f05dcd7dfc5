import { mismatch } from '../../support/fault.js';
import type { Reader } from '../reader.js';

/** Hands on an upload. No JSON can stand for one. */
export function fileReader(type: typeof Blob): Reader {
  return {
    read(json) {
      if (json instanceof type) return json;
      throw mismatch('a file', json);
    },
  };
}
