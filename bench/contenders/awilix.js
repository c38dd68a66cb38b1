import { asyncProvider, construct, lines, list, serve, withRequest } from '../scenarios/source.js';

const key = (provider) => `'${provider.name}'`;

function add(provider, way) {
  const { type, lifetime, async, disposable } = provider;
  const disposer = async
    ? 'async (pending) => (await pending).dispose()'
    : '(instance) => instance.dispose()';
  const options = `{ lifetime: '${lifetime.toUpperCase()}'${disposable ? `, dispose: ${disposer}` : ''} }`;
  const resolver =
    way === 'classes' && !async
      ? `asClass(${type}, ${options})`
      : `asFunction((${list(provider)}) => ${construct(provider)}, ${options})`;
  return `root.register(${async ? `'pending'` : key(provider)}, ${resolver});`;
}

export const awilix = {
  name: 'awilix',
  package: 'awilix',
  ways: ['classes', 'factories'],
  imports: `import { asClass, asFunction, asValue, createContainer } from 'awilix';`,
  // Its README gives CLASSIC as the faster injection mode, and serial disposal makes fewer promises.
  register: ({ providers }, way) => `const root = createContainer({ injectionMode: 'CLASSIC' });
${lines(providers, (provider) => add(provider, way))}`,
  key,
  get: () => 'root.resolve(key)',
  request(graph) {
    const awaited = asyncProvider(graph);
    return `
    const scope = root.createScope();
    try {
      ${withRequest(graph, "scope.register('request', asValue(request));")}
      ${awaited ? `scope.register(${key(awaited)}, asValue(await scope.resolve('pending')));` : ''}
      ${serve(graph, `scope.resolve(key)`)}
    } finally {
      await scope.dispose({ mode: 'SERIAL' });
    }`;
  },
};
