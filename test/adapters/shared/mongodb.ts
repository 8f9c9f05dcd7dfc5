import { randomBytes } from 'node:crypto';

/** MongoDB has no embedded build, so its tests need MONGODB_PORT to name a server on loopback. */
export const hasMongoServer = Boolean(process.env.MONGODB_PORT);

/** Connects to an empty database, and gives the function that drops it. */
export async function connectToMongo(orm) {
  const name = `test_${randomBytes(6).toString('hex')}`;
  await orm.connect(`mongodb://127.0.0.1:${process.env.MONGODB_PORT}/${name}`);
  return async () => {
    await orm.connection.dropDatabase();
    await orm.disconnect();
  };
}
