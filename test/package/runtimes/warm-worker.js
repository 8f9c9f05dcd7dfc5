// workerd allows `new Function` at start-up only. So the library succeeds in generating code here,
// and must fall back to its interpreter when that later fails during a request.
import { warmUp } from './smoke.js';

warmUp();

export { default } from './worker.js';
