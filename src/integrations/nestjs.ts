/**
 * Sends NestJS responses through the policies, and reads bodies by them.
 *
 * @module json-policy/nestjs
 */
export type { HttpOptions, RouteOptions } from './http/options.js';
export { PolicyInterceptor } from './nest/interceptor.js';
export {
  JsonPolicyModule,
  type JsonPolicyModuleAsyncOptions,
  type JsonPolicyModuleOptions,
} from './nest/module.js';
export { RoutePolicy } from './nest/route.js';
