import 'reflect-metadata';
import { DataSource } from 'typeorm';

export function connect(engine, { connection }, entities) {
  return new DataSource({
    ...connection,
    type: engine,
    username: connection.user,
    installExtensions: false,
    legacySpatialSupport: false,
    extra: engine === 'postgres' ? { max: 1 } : {},
    entities,
  }).initialize();
}
