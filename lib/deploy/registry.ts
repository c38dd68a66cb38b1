import type { DependencyConfigurator, StandardSchema, Type } from '../index.js';
import { callSite } from './call-site.js';
import { addConfigProvider } from './config-key.js';
import type {
  Convention,
  Middleware,
  MiddlewareDefinition,
  RouteDefinition,
  RouterOptions,
  ServiceDefinition,
  ServiceType,
  Untyped,
} from './definitions.js';
import { describePlan } from './describe.js';
import { fromData, scalar, type Entry } from './file/tree.js';
import { checkHazardOptions, type HazardOptions } from './hazards.js';
import { start } from './http/start.js';
import { prepare } from './prepare.js';
import type { Position } from './problems.js';
import {
  checkFunction,
  checkOptions,
  checkSchema,
  normaliseRouter,
  normaliseType,
  Registered,
} from './registered.js';

/* oxlint-disable typescript/unbound-method -- callSite only compares the method with stack frames */

/**
 * What deployment files can name: types of service and middleware, routers, conventions and resolvers.
 *
 * @example
 * const registry = new ServiceRegistry(di, { strict: true });
 * registry.addServiceType('users', { create: (deps) => new Users(deps.db), resource: ['user', 'users'] });
 */
export class ServiceRegistry {
  /** The container in which `serve` registers each service under its name. */
  readonly di: DependencyConfigurator;
  /** @internal */
  readonly registered = new Registered();
  /** @internal */
  readonly options: HazardOptions;
  /** @internal For the command, which may be another copy of the package than the one that the application loaded. */
  readonly runtime = { prepare, start, describePlan };

  constructor(di: DependencyConfigurator, options: HazardOptions = {}) {
    if (typeof di?.addSingleton !== 'function') {
      throw new TypeError('A ServiceRegistry needs the DependencyConfigurator of the application.');
    }
    checkOptions('the ServiceRegistry', options, ['strict', 'onWarning']);
    checkHazardOptions('the ServiceRegistry', options);
    this.options = { ...options };
    this.di = di;
    addConfigProvider(di);
  }

  /**
   * Adds what `type:` names in a service's definition. A class that the container has is a type as it is.
   *
   * @example
   * registry.addServiceType('orders', Orders);
   */
  addServiceType<T, Deps = Untyped, Config = Untyped>(
    name: string,
    type: ServiceType<T, Deps, Config> | Type<T>,
  ): this {
    const options = (typeof type === 'function' ? { class: type } : type) as ServiceType;
    const normalised = normaliseType(name, options, callSite(this.addServiceType));
    return this.#add('service type', this.registered.serviceTypes, name, normalised);
  }

  /**
   * Adds what `type:` names in a middleware's definition. `create` runs once for each definition that is used.
   *
   * @example
   * registry.addMiddlewareType('bearer-auth', (config) => requireRole(config.role));
   */
  addMiddlewareType<Config = Untyped>(
    name: string,
    create: (config: Config) => Middleware | Promise<Middleware>,
    options: { config?: StandardSchema<Config> } = {},
  ): this {
    const owner = `middleware type "${name}"`;
    checkFunction(owner, create);
    checkOptions(owner, options, ['config']);
    if (options.config) checkSchema(`"config" of ${owner}`, options.config);
    const type = { create: (config: Untyped) => create(config as Config), config: options.config };
    return this.#add('middleware type', this.registered.middlewareTypes, name, type);
  }

  /**
   * Adds routes that are written by hand. `router-definitions` can move, hide and guard them.
   *
   * @example
   * registry.addRouter('admin-router', [{ name: 'dashboard', method: 'GET', path: '/', handler }]);
   */
  addRouter(
    name: string,
    routes: readonly RouteDefinition[],
    options: Omit<RouterOptions, 'convention' | 'resource' | 'resourcePlural'> = {},
  ): this {
    const router = normaliseRouter(name, routes, options, callSite(this.addRouter));
    return this.#add('router', this.registered.routers, name, router);
  }

  /**
   * Defines a service, unless a file has one of this name.
   *
   * @example
   * registry.addService('user-service', { type: 'users', dependsOn: ['db'] });
   */
  addService(name: string, definition: ServiceDefinition = {}): this {
    checkOptions(`service "${name}"`, definition, ['type', 'dependsOn', 'config']);
    const data = { type: definition.type, 'depends-on': definition.dependsOn, config: definition.config };
    return this.#add('service', this.registered.services, name, entry(name, data, callSite(this.addService)));
  }

  /**
   * Defines a middleware, unless a file has one of this name.
   *
   * @example
   * registry.addMiddleware('staff-only', { type: 'bearer-auth', config: { role: 'staff' } });
   */
  addMiddleware(name: string, definition: MiddlewareDefinition = {}): this {
    checkOptions(`middleware "${name}"`, definition, ['type', 'config']);
    const definedAt = callSite(this.addMiddleware);
    return this.#add('middleware', this.registered.middlewares, name, entry(name, definition, definedAt));
  }

  /**
   * Sets a config, unless a file does.
   *
   * @example
   * registry.addConfig('db.dsn', '${DATABASE_URL}');
   */
  addConfig(name: string, value: unknown): this {
    return this.#add('config', this.registered.configs, name, entry(name, value, callSite(this.addConfig)));
  }

  /**
   * Adds a source for `${@name:key}`. It may be async, and gives undefined for a key that it lacks.
   *
   * @example
   * registry.addResolver('secret', (key) => readFile(`/run/secrets/${key}`, 'utf8'));
   */
  addResolver(name: string, resolve: (key: string) => unknown): this {
    checkFunction(`resolver "${name}"`, resolve);
    if (name === 'cfg' || !/^[\w.-]+$/.test(name)) {
      throw new TypeError(
        `A resolver cannot be named "${name}". Use letters, digits, "-", "_" and ".", and not "cfg".`,
      );
    }
    return this.#add('resolver', this.registered.resolvers, name, resolve);
  }

  /**
   * Adds what `convention:` names in a router's definition.
   *
   * @example
   * registry.addConvention('commands', ({ expose }) => expose.map((name) => ({ name, method: 'POST', path: `/do/${name}` })));
   */
  addConvention(name: string, convention: Convention): this {
    checkFunction(`convention "${name}"`, convention);
    return this.#add('convention', this.registered.conventions, name, convention);
  }

  #add<V>(kind: string, map: Map<string, V>, name: string, value: V): this {
    if (typeof name !== 'string' || name === '') throw new TypeError(`A ${kind} needs a name.`);
    if (map.has(name))
      throw new Error(`There is already a ${kind} named "${name}". Give this one another name.`);
    map.set(name, value);
    return this;
  }
}

function entry(name: string, data: unknown, at: Position): Entry {
  return { key: scalar(name, at), node: fromData(data, at) };
}
