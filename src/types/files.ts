import { inheritsFrom } from '../support/objects.js';
import { keyOf } from './runtime-type.js';
import type { PolicyTarget } from './type.js';

/** Whether a class is `Blob` or extends it, as `File` does. */
export function isFileType(target: PolicyTarget): target is typeof Blob {
  return (
    typeof Blob === 'function' && (target === Blob || inheritsFrom(keyOf(target), Blob.prototype))
  );
}

export function isFile(value: unknown): value is Blob {
  return typeof Blob === 'function' && value instanceof Blob;
}
