export { configKey } from './config-key.js';
export type {
  Convention,
  HttpMethod,
  MiddlewareDefinition,
  RemoteClient,
  RemoteContext,
  RouteDefinition,
  RouterOptions,
  ServiceDefinition,
  ServiceType,
} from './definitions.js';
export type { HazardOptions } from './hazards.js';
export type { RunningServer, ServeOptions } from './http/options.js';
export { loadConfig, type DeploymentConfig, type DeploymentFiles } from './load-config.js';
export { DeploymentError, type DeploymentProblem } from './problems.js';
export { ServiceRegistry } from './registry.js';
export { serve } from './serve.js';
export { ServiceError, type FieldError } from './service-error.js';
