import { inheritsFrom } from '../support/objects.js';
import { keyOf } from './runtime-type.js';
import type { PolicyTarget } from './type.js';

/** Whether a class is `Blob` or extends it, as `File` does. */
export function isFileType(target: PolicyTarget): target is typeof Blob {
  if (typeof Blob !== 'function') return false;
  // On Bun, `File` and `Blob` share one prototype.
  return keyOf(target) === Blob.prototype || inheritsFrom(keyOf(target), Blob.prototype);
}

export function isFile(value: unknown): value is Blob {
  return typeof Blob === 'function' && value instanceof Blob;
}
