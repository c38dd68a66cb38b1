import { asyncProvider, construct, lines, list, serve, withRequest } from '../scenarios/source.js';
import { requestScope } from './hand-wired.js';

const scopes = { singleton: 'inSingletonScope', scoped: 'inRequestScope', transient: 'inTransientScope' };
const key = (provider) => provider.type;

function bind(provider, way) {
  const { type, lifetime, needs, async, disposable } = provider;
  if (way === 'classes' && !async && !disposable) {
    const parameters = needs.map((need, index) => `inject(${need.type})(${type}, undefined, ${index}); `);
    return `${parameters.join('')}injectable()(${type}); root.bind(${type}).toSelf().${scopes[lifetime]}();`;
  }
  const built = `${async ? 'await ' : ''}${construct(provider)}`;
  const factory = `${async ? 'async ' : ''}(${list(provider)}) => ${disposable ? `current.scope.own(${built})` : built}`;
  return `root.bind(${type}).toResolvedValue(${factory}, [${list(provider, key)}]).${scopes[lifetime]}();`;
}

// A child container for each request would plan and compile the graph again every time. So this uses the
// request scope, which lasts for one `get`, and passes the request and the disposals around the container.
export const inversify = {
  name: 'inversify',
  package: 'inversify',
  ways: ['classes', 'factories'],
  imports: `import 'reflect-metadata';\nimport { Container, inject, injectable } from 'inversify';`,
  register: (graph, way) => `${requestScope}
const root = new Container({ jitless: false });
const current = { request: undefined, scope: undefined };
const Request = Symbol();
${graph.inScope ? 'root.bind(Request).toResolvedValue(() => current.request);' : ''}
${lines(graph.providers, (provider) => bind(provider, way))}`,
  key,
  get: () => 'root.get(key)',
  request: (graph) => `
    const scope = (current.scope = new RequestScope());
    try {
      ${withRequest(graph, 'current.request = request;')}
      ${serve(graph, asyncProvider(graph) ? 'await root.getAsync(key)' : 'root.get(key)')}
    } finally {
      await scope.close();
    }`,
};
