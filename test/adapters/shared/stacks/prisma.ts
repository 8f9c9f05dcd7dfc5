import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from '../generated/client.js';
import { policies, types } from '../generated/json-policy/index.js';
import { withTokens } from './plain.js';

export async function start({ connection }) {
  const client = new PrismaClient({ adapter: new PrismaPg({ ...connection, max: 1 }) });
  const orderBy = { id: 'asc' };
  return withTokens(policies, types, {
    list: () => client.user.findMany({ orderBy }),
    user: (id) => client.user.findUnique({ where: { id } }),
    nested: (id) =>
      client.user.findUnique({
        where: { id },
        include: { team: true, posts: { include: { author: true }, orderBy } },
      }),
    partial: () => client.user.findMany({ select: { id: true, email: true }, orderBy }),
    raw: () => client.$queryRaw`select * from users order by id`,
    insert: (row) => client.user.create({ data: types.User.dataOf(row) }),
    update: (id, changes) =>
      client.user.update({ where: { id }, data: types.User.dataOf(changes) }),
    stop: () => client.$disconnect(),
  });
}
