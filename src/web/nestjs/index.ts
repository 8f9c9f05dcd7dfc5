/**
 * Sends NestJS responses through the policies, and reads bodies by them.
 *
 * @module json-policy/nestjs
 */
export type { HttpOptions, RouteOptions } from '../shared/options.js';
export { PolicySerializerInterceptor } from './in-place.js';
export { documentByPolicies } from './swagger/document.js';
export { PolicyInterceptor } from './interceptor.js';
export {
  JsonPolicyModule,
  type JsonPolicyModuleAsyncOptions,
  type JsonPolicyModuleOptions,
} from './module.js';
export { RoutePolicy } from './route.js';
