import { asyncProvider, lines, list } from '../scenarios/source.js';

const methods = { singleton: 'addSingleton', scoped: 'addScoped', transient: 'addTransient' };
const key = (provider) => provider.type;

function add(provider) {
  const { lifetime, type, async } = provider;
  return `di.${methods[lifetime]}(${type}, { inject: [${list(provider, key)}]${async ? `, useFactory: open${type}` : ''} });`;
}

const configured = (name, options) => ({
  name,
  imports: `import { DependencyConfigurator, token } from 'scopewire';`,
  register: (graph) => `const di = new DependencyConfigurator(${options});
${graph.inScope ? `const Request = token('Request');\ndi.addScopeValue(Request);` : ''}
${lines(graph.providers, add)}`,
  key,
  get: () => 'di.resolveSync(key)',
  request: (graph) => `
    const scope = di.scope();
    try {
      scope.provide(Request, request);
      results[slot] = ${asyncProvider(graph) ? 'await scope.resolve(key)' : 'scope.resolveSync(key)'};
    } finally {
      await scope.close();
    }`,
});

export const scopewire = configured('scopewire', '');
export const scopewireClosures = configured('scopewire-closures', '{ compile: false }');
