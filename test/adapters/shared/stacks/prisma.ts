export { prisma as start } from './query-builders.js';
