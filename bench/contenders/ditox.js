import { builtInScope, request } from '../scenarios/graphs.js';
import { asyncProvider, construct, lines, list, serve, withRequest } from '../scenarios/source.js';

const token = (provider) => `${provider.name}Token`;
const isScoped = (provider) => provider.lifetime === 'scoped';

function declare(provider, way) {
  const factory =
    way === 'classes'
      ? `injectableClass(${provider.type}, ${list(provider, token)})`
      : `(c) => ${construct(provider, (need) => `c.resolve(${token(need)})`)}`;
  return isScoped(provider)
    ? `const make${provider.type} = ${factory};`
    : `root.bindFactory(${token(provider)}, ${factory}, ${provider.lifetime}Options);`;
}

/** A scoped value is cached where its factory is bound, so each request binds what its controller needs. */
function route(entry) {
  const scoped = builtInScope(entry).filter((provider) => isScoped(provider) && !provider.async);
  return `function route${entry.type}(scope) {
${lines(scoped, (provider) => `  scope.bindFactory(${token(provider)}, make${provider.type}, scopedOptions);`)}
  return scope.resolve(${token(entry)});
}`;
}

export const ditox = {
  name: 'ditox',
  package: 'ditox',
  ways: ['classes', 'factories'],
  imports: `import { createContainer, injectableClass, token } from 'ditox';`,
  register: ({ providers, entries, others, inScope }, way) => `const root = createContainer();
${lines(['singleton', 'scoped', 'transient'], (scope) => `const ${scope}Options = { scope: '${scope}' };`)}
${lines([request, ...providers], (provider) => `const ${token(provider)} = token();`)}
${lines(providers, (provider) => declare(provider, way))}
${lines(inScope ? [...others, ...entries] : [], route)}`,
  key: (provider, graph) => (graph.inScope ? `route${provider.type}` : token(provider)),
  get: () => 'root.resolve(key)',
  // Its onRemoved callbacks are not awaited, so the program calls the disposer itself.
  request(graph) {
    const awaited = asyncProvider(graph);
    const disposable = graph.providers.find((provider) => provider.disposable);
    const open = awaited && construct(awaited, (need) => `root.resolve(${token(need)})`);
    return `
    const scope = createContainer(root);
    try {
      ${withRequest(graph, 'scope.bindValue(requestToken, request);')}
      ${awaited ? `scope.bindValue(${token(awaited)}, await ${open});` : ''}
      ${serve(graph, `key(scope)`)}
    } finally {
      await scope.get(${token(disposable)})?.dispose();
    }`;
  },
};
