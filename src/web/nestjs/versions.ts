// Imports by name would fail before an old version could be told that it is one.
import * as common from '@nestjs/common';
import { PolicyError } from '../../index.js';

export function assertSupportedNest(): void {
  if ('StreamableFile' in common) return;
  throw new PolicyError('json-policy supports NestJS 10 to 12, and this is NestJS 7 or older.');
}

export function isStreamableFile(value: unknown): boolean {
  return value instanceof common.StreamableFile;
}

/** NestJS 12, which has brought this interceptor, sends an async iterable item by item. An older one writes it as an object. */
export const streamsResults: boolean = 'StandardSchemaSerializerInterceptor' in common;
