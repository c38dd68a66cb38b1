import type { Convention } from '../definitions.js';
import { quote, scalar, type Scalar } from '../file/tree.js';
import { suggest } from '../near.js';
import type { Position, Problems } from '../problems.js';
import type { RegisteredType } from '../registered.js';
import { httpMethod, verbOf } from './conventions.js';
import { findName, sameName } from './methods.js';
import { routePath } from './path.js';
import { customise, finish, type Route, type Router } from './route.js';
import type { ResolvedOptions } from './router-options.js';

export interface RoutedService {
  readonly name: string;
  readonly type: RegisteredType | undefined;
  readonly at: Position;
}

/** The routes of a service. A publisher and its callers each derive them with this, so they agree. */
export function serviceRouter(
  { name, type, at }: RoutedService,
  options: ResolvedOptions,
  conventions: ReadonlyMap<string, Convention>,
  problems: Problems,
): Router {
  const actual = (method: string): string => findName(method, type?.knownMethods ?? []) ?? method;
  const resource = options.resource?.text ?? name.replace(/-(service|factory)$/, '');
  const plural = options.plural?.text ?? `${resource}s`;
  const conventionName = options.convention?.text ?? 'rest';
  const convention = conventions.get(conventionName);
  if (!convention && options.convention) {
    const hint = suggest(conventionName, conventions.keys());
    problems.add(options.convention.at, `Unknown convention ${quote(options.convention)}. ${hint}`);
  }

  const routes = new Map<string, Route>();
  const offer = (method: string, verbText: string, path: string): Route | undefined => {
    const [verb, segments] = [httpMethod.parse(verbText), routePath.parse(path)];
    if (verb && segments) return { name: method, verb, segments, middlewares: [], at, tentative: true };
    const expected = verb ? routePath.expected : httpMethod.expected;
    return problems.add(
      (options.plural ?? options.resource)?.at ?? at,
      `For the routes of "${name}", expected ${expected}.`,
    );
  };
  const expose = (type?.expose ?? []).map(actual);
  for (const offered of convention?.({ resource, plural, expose }) ?? []) {
    const route = offer(offered.name, offered.method, offered.path);
    if (route) routes.set(route.name.toLowerCase(), { ...route, tentative: !findName(route.name, expose) });
  }
  for (const custom of options.custom) {
    const method = actual(custom.name.text);
    const path = conventionName === 'rpc' ? `/${method}` : `/${plural}/${method}`;
    const route =
      routes.get(method.toLowerCase()) ?? offer(method, verbOf(method), custom.segments ? '/' : path);
    if (route) routes.set(method.toLowerCase(), customise(route, custom));
  }
  for (const hidden of options.hidden) routes.delete(hidden.text.toLowerCase());

  const namedByType = [...expose, ...Object.keys({ ...type?.inputs, ...type?.inputFields })].map((method) =>
    scalar(method, type?.at ?? at),
  );
  const router: Router = {
    name,
    kind: 'service',
    routes: finish([...routes.values()], options, problems),
    unchecked: [...options.hidden, ...options.custom.map((custom) => custom.name), ...namedByType],
    confidential: options.confidential,
  };
  return type?.knownMethods ? withMethods(router, type.knownMethods, problems) : router;
}

/** Keeps the routes whose methods exist, and reports the named methods that do not. */
export function withMethods(router: Router, methods: readonly string[], problems: Problems): Router {
  const isUnknown = ({ text }: Scalar): boolean => !methods.some((method) => sameName(method, text));
  for (const named of router.unchecked?.filter(isUnknown) ?? []) {
    problems.add(
      named.at,
      `Service "${router.name}" has no method ${quote(named)}. ${suggest(named.text, methods)}`,
    );
  }
  const routes = router.routes.flatMap((route) => {
    const name = findName(route.name, methods);
    return name ? { ...route, name, tentative: false } : [];
  });
  return { ...router, routes, unchecked: undefined };
}
