import type { StandardSchema } from '../index.js';
import type {
  Convention,
  Middleware,
  RouteDefinition,
  RouterOptions,
  ServiceType,
  Untyped,
} from './definitions.js';
import type { Section } from './file/merge.js';
import { fromData, type Node } from './file/tree.js';
import { suggest } from './near.js';
import type { Position } from './problems.js';
import { builtInConventions } from './routes/conventions.js';
import { InputRules } from './routes/input-rules.js';
import { methodsOf } from './routes/methods.js';

export interface RegisteredType extends ServiceType {
  readonly at: Position;
  /** Its router options, in the shape of an entry of `router-definitions`. */
  readonly router: Node;
  /** Undefined when only a built instance can tell. */
  readonly knownMethods: readonly string[] | undefined;
  readonly inputRules: InputRules;
}

export interface RegisteredRouter {
  readonly at: Position;
  readonly router: Node;
  readonly routes: readonly RouteDefinition[];
}

export interface MiddlewareType {
  readonly create: (config: Untyped) => Middleware | Promise<Middleware>;
  readonly config: StandardSchema<unknown> | undefined;
}

/** What a ServiceRegistry was given, in the shapes that the files are read into. */
export class Registered {
  readonly serviceTypes = new Map<string, RegisteredType>();
  readonly middlewareTypes = new Map<string, MiddlewareType>();
  readonly routers = new Map<string, RegisteredRouter>();
  readonly conventions = new Map<string, Convention>(builtInConventions);
  readonly resolvers = new Map<string, (key: string) => unknown>();
  readonly services: Section = new Map();
  readonly middlewares: Section = new Map();
  readonly configs: Section = new Map();
}

const CODE_ROUTER_OPTIONS = ['pathPrefix', 'pathRewrites', 'middlewares', 'hidden', 'custom'];
const LOCAL_OPTIONS = ['lifetime', 'dispose', 'commit'] as const;
const TYPE_OPTIONS = [
  ...CODE_ROUTER_OPTIONS,
  ...LOCAL_OPTIONS,
  ...'convention resource resourcePlural create class methods expose remote config inputs'.split(' '),
  ...'dependsOn inputFields allowInputConflicts'.split(' '),
];

export function normaliseType(name: string, type: ServiceType, at: Position): RegisteredType {
  const owner = `service type "${name}"`;
  checkOptions(owner, type, TYPE_OPTIONS);
  for (const option of ['create', 'class', 'commit', 'remote'] as const) {
    if (type[option] !== undefined) checkFunction(`"${option}" of ${owner}`, type[option]);
  }
  if (![undefined, 'singleton', 'scoped', 'transient'].includes(type.lifetime)) {
    throw new TypeError(`The lifetime of ${owner} must be "singleton", "scoped" or "transient".`);
  }
  const stray = type.create ? undefined : LOCAL_OPTIONS.find((option) => type[option] !== undefined);
  if (stray) {
    throw new TypeError(
      `"${stray}" of ${owner} needs "create". A class keeps what the container has for it.`,
    );
  }
  if (type.config) checkSchema(`"config" of ${owner}`, type.config);
  for (const [method, schema] of Object.entries(type.inputs ?? {}))
    checkSchema(`"inputs.${method}" of ${owner}`, schema);
  checkNames(`"dependsOn" of ${owner}`, type.dependsOn ?? []);
  for (const [method, fields] of Object.entries(type.inputFields ?? {}))
    checkNames(`"inputFields.${method}" of ${owner}`, fields);
  if (typeof (type.allowInputConflicts ?? false) !== 'boolean')
    throw new TypeError(`Expected true or false for "allowInputConflicts" of ${owner}.`);

  const methods = new Set([...methodsOf(type.class?.prototype), ...(type.methods ?? [])]);
  // An abstract class may have no methods at run time.
  const knownMethods = methods.size > 0 || type.methods ? [...methods] : undefined;
  return {
    ...type,
    at,
    router: routerNode(type, at),
    knownMethods,
    inputRules: new InputRules(type.class, type.inputFields),
  };
}

export function normaliseRouter(
  name: string,
  routes: readonly RouteDefinition[],
  options: RouterOptions,
  at: Position,
): RegisteredRouter {
  checkOptions(`router "${name}"`, options, CODE_ROUTER_OPTIONS);
  if (!Array.isArray(routes as unknown)) {
    throw new TypeError(`Router "${name}" must be a list of { name, method, path, handler }.`);
  }
  for (const [index, route] of routes.entries()) {
    const owner = `route ${index} of router "${name}"`;
    checkOptions(owner, route, ['name', 'method', 'path', 'middlewares', 'handler']);
    checkFunction(`"handler" of ${owner}`, route.handler);
    if (typeof route.method !== 'string' || typeof route.path !== 'string') {
      throw new TypeError(`Give ${owner} a "method" and a "path".`);
    }
  }
  return { at, router: routerNode(options, at), routes: [...routes] };
}

function routerNode(options: RouterOptions, at: Position): Node {
  const { convention, middlewares, hidden, custom } = options;
  const [resource, plural] = [options.resource].flat();
  const entry = {
    convention,
    resource,
    'resource-plural': options.resourcePlural ?? plural,
    'path-prefix': options.pathPrefix,
    'path-rewrites': options.pathRewrites,
    middlewares,
    hidden,
    custom,
  };
  return fromData(entry, at);
}

export function checkOptions(owner: string, options: unknown, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null)
    throw new TypeError(`Expected an object for ${owner}.`);
  const unknown = Object.keys(options).find((option) => !known.includes(option));
  if (unknown) throw new TypeError(`Unknown option "${unknown}" of ${owner}. ${suggest(unknown, known)}`);
}

export function checkFunction(what: string, value: unknown): void {
  if (typeof value !== 'function') throw new TypeError(`Expected a function for ${what}.`);
}

function checkNames(what: string, value: unknown): void {
  if (!Array.isArray(value) || !value.every((name) => typeof name === 'string'))
    throw new TypeError(`Expected a list of names for ${what}.`);
}

export function checkSchema(what: string, schema: StandardSchema<unknown>): void {
  if (typeof schema?.['~standard']?.validate !== 'function') {
    throw new TypeError(`Expected a Standard Schema, such as one of zod or valibot, for ${what}.`);
  }
}
