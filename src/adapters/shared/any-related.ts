import type { JsonType } from '../../index.js';

/**
 * The type of a place that may hold an object of any model. Each is written by its own class, and
 * all input is refused with `reason`, since nothing in it tells the model.
 */
export function anyRelated(reason: string, written: object = {}): JsonType {
  const validate = (): object => ({ issues: [{ code: 'relation', message: reason }] });
  const jsonSchema = { input: (): object => ({ not: {} }), output: (): object => written };
  return { '~standard': { version: 1, vendor: 'json-policy', validate, jsonSchema } } as JsonType;
}
