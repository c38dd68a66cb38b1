import type { HttpMethod, RouteDefinition } from '../definitions.js';
import type { Scalar } from '../file/tree.js';
import type { Position, Problems } from '../problems.js';
import { sameName } from './methods.js';
import { formatPath, routePath, type Segment } from './path.js';
import { withExtra, type Custom, type ResolvedOptions } from './router-options.js';

export interface Route {
  /** A service's method, or the name of a route from code. */
  readonly name: string;
  /** Of a route from code: `GET_/path`, as it was written there. */
  readonly address?: string;
  readonly verb: HttpMethod;
  readonly segments: readonly Segment[];
  readonly middlewares: readonly Scalar[];
  readonly at: Position;
  /** A convention offers it, but whether the service has the method is not known until it is built. */
  readonly tentative?: boolean;
  readonly handler?: RouteDefinition['handler'];
}

export interface Router {
  /** The service, or the name of the router from code. */
  readonly name: string;
  readonly kind: 'service' | 'code';
  readonly routes: readonly Route[];
  /** Methods that were named, and cannot be checked until the service is built. Undefined once they are. */
  readonly unchecked: readonly Scalar[] | undefined;
  readonly confidential: boolean;
}

/** Whether a name in `hidden` or `custom` means this route. */
export function isCalled(route: Route, { text }: Scalar): boolean {
  if (sameName(route.name, text)) return true;
  const [, verb, path = ''] = /^([a-z]+)_(\/.*)$/i.exec(text) ?? [];
  const segments = verb === undefined ? undefined : routePath.parse(path);
  return segments !== undefined && sameName(route.address ?? '', `${verb}_${formatPath(segments)}`);
}

export function customise(route: Route, custom: Custom): Route {
  return {
    ...route,
    verb: custom.verb ?? route.verb,
    segments: custom.segments ?? route.segments,
    middlewares: withExtra(custom.middlewares ?? route.middlewares, custom.extraMiddlewares),
    at: custom.name.at,
    tentative: false,
  };
}

/** Applies the prefix, then the first rewrite that matches, and puts the router's middleware first. */
export function finish(routes: readonly Route[], options: ResolvedOptions, problems: Problems): Route[] {
  return routes.flatMap((route) => {
    const path = formatPath([...options.prefix, ...route.segments]);
    const rewrite = options.rewrites.find(({ pattern }) => pattern.test(path));
    const segments = routePath.parse(
      rewrite ? path.replace(rewrite.pattern, rewrite.replacement.text) : path,
    );
    if (segments) return { ...route, segments, middlewares: [...options.middlewares, ...route.middlewares] };
    const step = rewrite ? 'rewrite' : 'prefix';
    problems.add(rewrite?.replacement.at ?? route.at, `After the ${step}, expected ${routePath.expected}.`);
    return [];
  });
}
