import 'reflect-metadata';
import { createRequire } from 'node:module';

export const { defaultMetadataStorage: storage } = createRequire(import.meta.url)(
  'class-transformer/cjs/storage.js',
);
