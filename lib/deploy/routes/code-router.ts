import { quote, scalar } from '../file/tree.js';
import { suggest } from '../near.js';
import type { Problems } from '../problems.js';
import type { RegisteredRouter } from '../registered.js';
import { httpMethod } from './conventions.js';
import { formatPath, routePath } from './path.js';
import { customise, finish, isCalled, type Route, type Router } from './route.js';
import type { ResolvedOptions } from './router-options.js';

/** The routes of a router from code, after the file's overrides. */
export function codeRouter(
  name: string,
  source: RegisteredRouter,
  options: ResolvedOptions,
  problems: Problems,
): Router {
  for (const key of [options.convention, options.resource, options.plural]) {
    if (key)
      problems.add(key.at, `Router "${name}" is written in code, so it has no convention or resource.`);
  }
  const written = writtenRoutes(name, source, problems);
  for (const named of [...options.hidden, ...options.custom.map((custom) => custom.name)]) {
    if (written.some((route) => isCalled(route, named))) continue;
    const hint = suggest(
      named.text,
      written.flatMap((route) => [route.name, route.address!]),
    );
    problems.add(named.at, `Router "${name}" has no route ${quote(named)}. ${hint}`);
  }

  const routes = written
    .filter((route) => !options.hidden.some((hidden) => isCalled(route, hidden)))
    .map((route) =>
      options.custom.filter((custom) => isCalled(route, custom.name)).reduceRight(customise, route),
    );
  const { confidential } = options;
  return {
    name,
    kind: 'code',
    routes: finish(routes, options, problems),
    unchecked: undefined,
    confidential,
  };
}

function writtenRoutes(router: string, { routes, at }: RegisteredRouter, problems: Problems): Route[] {
  return routes.flatMap(({ name, method, path, handler, middlewares = [] }) => {
    const [verb, segments] = [httpMethod.parse(method), routePath.parse(path)];
    if (!verb || !segments) {
      const expected = verb ? routePath.expected : httpMethod.expected;
      problems.add(at, `For ${method} ${path} of router "${router}", expected ${expected}.`);
      return [];
    }
    const route = { verb, segments, handler, at, middlewares: middlewares.map((each) => scalar(each, at)) };
    const address = `${verb}_${formatPath(segments)}`;
    return { ...route, address, name: name ?? address };
  });
}
