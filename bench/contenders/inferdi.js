import { request } from '../scenarios/graphs.js';
import { asyncProvider, construct, lines, list, serve, withRequest } from '../scenarios/source.js';

const key = (provider) => `${provider.name}Key`;

function add(provider, way) {
  const { type, lifetime, async } = provider;
  if (way === 'classes' && !async) {
    return `root.registerClass(${key(provider)}, ${type}, [${list(provider, key)}], '${lifetime}');`;
  }
  const factory = `(c) => ${construct(provider, (need) => `c.get(${key(need)})`)}`;
  return `root.registerFactory(${async ? 'pendingKey' : key(provider)}, ${factory}, '${lifetime}');`;
}

export const inferdi = {
  name: 'inferdi',
  package: '@inferdi/inferdi',
  ways: ['classes', 'factories'],
  imports: `import { Container } from '@inferdi/inferdi';`,
  // Its README recommends symbol keys for the hottest paths.
  register: ({ providers }, way) => `const root = new Container({ strict: false });
const pendingKey = Symbol();
${lines([request, ...providers], (provider) => `const ${key(provider)} = Symbol();`)}
${lines(providers, (provider) => add(provider, way))}`,
  key,
  get: () => 'root.get(key)',
  request(graph) {
    // Consumers of an async factory get its promise. Awaiting it first spares making each of them async.
    const awaited = asyncProvider(graph);
    return `
    const scope = root.createScope();
    try {
      ${withRequest(graph, 'scope.registerValue(requestKey, request);')}
      ${awaited ? `scope.registerValue(${key(awaited)}, await scope.get(pendingKey));` : ''}
      ${serve(graph, `scope.get(key)`)}
    } finally {
      await scope.dispose();
    }`;
  },
};
