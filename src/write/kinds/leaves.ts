import { unawaited } from '../../support/fault.js';
import { toBase64 } from '../../types/base64.js';
import { formatScalar } from '../values/scalars.js';
import type { Writer } from '../writer.js';

export const bytesWriter: Writer = {
  write: (value, _key, _state, origin) =>
    toBase64((origin?.owner ?? value) as unknown as Uint8Array),
};

export const boxedWriter: Writer = {
  write: (value, _key, state, origin) => formatScalar((origin?.owner ?? value).valueOf(), state),
};

export const promiseWriter: Writer = {
  write() {
    throw unawaited();
  },
};
