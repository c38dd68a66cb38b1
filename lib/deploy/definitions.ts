import type { RequestHandler } from 'express';
import type { Uninferred } from '../core/keys/compiler-support.js';
import type { Lifetime, StandardSchema, Type } from '../index.js';

/** What a file supplies has no type until `create` annotates it or a schema checks it. */
// oxlint-disable-next-line typescript/no-explicit-any
export type Untyped = Record<string, any>;

export type HttpMethod = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'HEAD' | 'OPTIONS';

/** Defaults for the keys of `router-definitions`. The file beats them. */
export interface RouterOptions {
  convention?: string;
  /** The singular name, or the singular and the plural. */
  resource?: string | readonly [singular: string, plural: string];
  resourcePlural?: string;
  pathPrefix?: string;
  pathRewrites?: readonly { pattern: string; replacement: string }[];
  middlewares?: readonly string[];
  hidden?: readonly string[];
  custom?: readonly { name: string; method?: HttpMethod; path?: string; middlewares?: readonly string[] }[];
}

/**
 * How to make a kind of service, and how it looks over HTTP.
 *
 * @example
 * registry.addServiceType('users', { class: Users, create: (deps: { db: Pool }) => new Users(deps.db) });
 */
export interface ServiceType<T = unknown, Deps = Untyped, Config = Untyped> extends RouterOptions {
  /** Makes the service from what `dependsOn` and `depends-on` list, and from its `config`. */
  create?: (deps: Deps, config: Config) => T | Promise<T>;
  /** Tells the methods without building anything. With no `create`, the container's registration is the service. */
  class?: Type<T>;
  /** Methods that `class` does not tell: all of them if there is no class. It stands in for a missing `expose`. */
  methods?: readonly string[];
  /** The methods that may have a route, and that the `rpc` convention serves. Under `strict` no other has one. */
  expose?: readonly string[];
  /** What every service of this type depends on, as `name` or `key:name`. A file adds to it, or re-points a key. */
  dependsOn?: readonly string[];
  /** Of what `create` makes; `singleton` by default. */
  lifetime?: Lifetime;
  dispose?: ((service: Uninferred<T>) => unknown) | false;
  /** Run before a successful reply is sent. */
  commit?: (service: Uninferred<T>) => unknown;
  /** Replaces or extends the derived client, where the service is remote. */
  remote?: (client: RemoteClient, context: RemoteContext) => unknown;
  /** Checks and converts `config`. */
  config?: StandardSchema<Config>;
  /** Checks and converts the input of each method named. */
  inputs?: Readonly<Record<string, StandardSchema<unknown>>>;
  /** For each method named, the fields that are input though its parameters do not show it: `{ list: ['limit'] }`. */
  inputFields?: Readonly<Record<string, readonly string[]>>;
  /** Lets a field differ between the query, the body and the path, the later winning, also under `strict`. */
  allowInputConflicts?: boolean;
}

/** A client with a method for each route of a remote service. */
export type RemoteClient = Record<string, (input?: object) => Promise<unknown>>;

export interface RemoteContext {
  /** The `config` of an external service. Empty for one that another server publishes. */
  readonly config: Untyped;
  /** Calls a path that has no route, as the derived client would: `request('POST', '/charges/:id/refund', { id })`. */
  readonly request: (method: HttpMethod, path: string, input?: object) => Promise<unknown>;
}

/** An entry of `service-definitions`, written in code. */
export interface ServiceDefinition {
  type?: string;
  dependsOn?: readonly string[];
  config?: object;
}

/** An entry of `middleware-definitions`, written in code. */
export interface MiddlewareDefinition {
  type?: string;
  config?: object;
}

export type Middleware = RequestHandler | readonly RequestHandler[];

/** A route of a router that is written in code. */
export interface RouteDefinition {
  /** For `hidden` and `custom`, which can also call it `GET_/path`. */
  name?: string;
  method: HttpMethod;
  path: string;
  middlewares?: readonly string[];
  /** An Express handler, or what `handler` of scopewire/express makes. A value that it returns is sent as JSON. */
  handler: RequestHandler;
}

/**
 * The routes that a service may have. Those whose method it lacks are left out.
 *
 * @example
 * const search: Convention = ({ plural }) => [{ name: 'search', method: 'POST', path: `/${plural}/search` }];
 */
export type Convention = (service: {
  readonly resource: string;
  readonly plural: string;
  readonly expose: readonly string[];
}) => readonly { name: string; method: HttpMethod; path: string }[];
