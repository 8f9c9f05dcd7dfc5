export { drizzle as start } from './query-builders.js';
