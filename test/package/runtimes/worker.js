// The program that workerd runs.
import { runChecks } from './smoke.js';

export default { fetch: async () => Response.json(await runChecks()) };
