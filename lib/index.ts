/// <reference lib="esnext.disposable" preserve="true" />
import './core/dispose-symbols.js';

export { type ContainerEvent, DependencyConfigurator } from './core/configurator.js';
export { DependencyError, type ErrorCode } from './core/errors/dependency-error.js';
export type { Warning } from './core/errors/warnings.js';
export { Dependency } from './core/injection/marker.js';
export { generic, instanceOf, typeArg, type TypeArgument } from './core/keys/generic.js';
export type { Constructor, Key, Resolved, Token, Type } from './core/keys/key.js';
export { keyName } from './core/keys/key-name.js';
export { all, type Lazy, lazy, named, optional, value, withArgs } from './core/keys/modifiers.js';
export type { StandardSchema } from './core/keys/standard-schema.js';
export { genericToken, type ParsedToken, token } from './core/keys/token.js';
export type { DependencyGraph, GraphEdge, GraphNode, GraphProblem } from './core/management/graph.js';
export type { ProviderInfo, ProviderStatus } from './core/management/listing.js';
export type { Override } from './core/management/overrides.js';
export type { StartOptions } from './core/management/start.js';
export { type Injected, injected } from './core/reflection/injected.js';
export { keyOf, type Named } from './core/reflection/transformed/index.js';
export type { ProviderOptions } from './core/registry/options.js';
export type { Lifetime } from './core/registry/provider.js';
export type { ConfiguratorOptions } from './core/registry/settings.js';
export type { CloseOptions } from './core/scopes/closing.js';
export type { ScopeOptions } from './core/scopes/open.js';
export { Scope } from './core/scope.js';
