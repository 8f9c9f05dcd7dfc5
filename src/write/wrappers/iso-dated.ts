import { isoText } from '../../types/iso-text.js';
import type { Writer } from '../writer.js';

const { getTime, toJSON, toISOString, valueOf, [Symbol.toPrimitive]: toPrimitive } = Date.prototype;

/** A program may have replaced these before this module was loaded. */
const areEnginesOwn = [getTime, toJSON, toISOString, valueOf, toPrimitive].every((method) =>
  /^function [^(]+\(\) {\s*\[native code]\s*}$/.test(Function.prototype.toString.call(method)),
);

/** Spells out a date's text where the engine's own `toJSON` is all that would run. */
export function isoDated(inner: Writer): Writer {
  if (!areEnginesOwn) return inner;
  return {
    write(value, key, state, origin) {
      const date = value as unknown as Date;
      const isOrdinary =
        date.toJSON === toJSON &&
        date.toISOString === toISOString &&
        date.valueOf === valueOf &&
        date[Symbol.toPrimitive] === toPrimitive;
      return (isOrdinary && isoText(getTime.call(date))) || inner.write(value, key, state, origin);
    },
  };
}
