import { EntitySchema, Utils } from '@mikro-orm/core';
import { engines } from '../shared/engines.js';
import { startOrm } from '../shared/stacks/mikro-orm.js';

export const isVersion7 = parseInt(Utils.getORMVersion()) >= 7;
/** Version 6 knows a base class by its name, and 7 by itself. */
export const base = (Class) => (isVersion7 ? Class : Class.name);
export const id = { type: 'integer', primary: true, autoincrement: false };
export const entity = (Class, properties, options = {}) =>
  new EntitySchema({ class: Class, properties, ...options });

/** Starts an empty database and an ORM on it. */
export async function startOn(engine, entities) {
  const database = await engines[engine]();
  const { connection } = database;
  const driver = `@mikro-orm/${engine}`;
  const orm =
    engine === 'postgres'
      ? await startOrm(database, entities)
      : await (
          await import(/* @vite-ignore */ driver)
        ).MikroORM.init({ ...connection, dbName: connection.database, entities });
  return { database, orm, stop: async () => (await orm.close(), database.stop()) };
}
