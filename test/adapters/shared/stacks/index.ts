// Each stack is imported when it is used, since an installation beside one ORM's version lacks the others.
const loaders = {
  typeorm: () => import('./typeorm.js'),
  'mikro-orm': () => import('./mikro-orm.js'),
  sequelize: () => import('./sequelize.js'),
  mongoose: () => import('./mongoose.js'),
  prisma: () => import('./prisma.js'),
  drizzle: () => import('./drizzle.js'),
  zod: () => import('./zod.js'),
  kysely: () => import('./kysely.js'),
};

/** All stacks, or the one that the variable ORM names. */
export const stackNames = process.env.ORM ? [process.env.ORM] : Object.keys(loaders);

export async function startStack(name, database) {
  const { start } = await loaders[name]();
  return start(database);
}
