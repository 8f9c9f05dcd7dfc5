import { DataSource } from 'typeorm';
import { Post, User } from './entities.js';

/** An SQLite database in memory, with invented rows. */
export async function openDatabase(): Promise<DataSource> {
  const database = new DataSource({ type: 'sqljs', entities: [User, Post], synchronize: true });
  const { manager } = await database.initialize();
  const [ada] = await manager.save(User, [
    {
      displayName: 'Ada',
      email: 'ada@example.com',
      city: 'Ghent',
      role: 'admin',
      passwordHash: 'a1',
    },
    {
      displayName: 'Bo',
      email: 'bo@example.com',
      city: 'Bruges',
      role: 'member',
      passwordHash: 'b2',
    },
  ]);
  await manager.save(Post, { title: 'Tides', author: ada! });
  return database;
}
