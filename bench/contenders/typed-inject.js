import { builtInScope } from '../scenarios/graphs.js';
import { asyncProvider, construct, isSingleton, lines, list, serve } from '../scenarios/source.js';

const token = (provider) => `'${provider.name}'`;

function declare(provider, way) {
  const inject = `[${list(provider, token)}]`;
  if (way === 'classes') return `${provider.type}.inject = ${inject};`;
  const factory = `make${provider.type}`;
  return `const ${factory} = (${list(provider)}) => ${construct(provider)}; ${factory}.inject = ${inject};`;
}

function provide(provider, way) {
  if (provider.async) return `.provideValue(${token(provider)}, awaited)`;
  const scope = provider.lifetime === 'transient' ? 'Scope.Transient' : 'Scope.Singleton';
  return way === 'classes'
    ? `.provideClass(${token(provider)}, ${provider.type}, ${scope})`
    : `.provideFactory(${token(provider)}, make${provider.type}, ${scope})`;
}

/** It has no scoped lifetime: each request provides anew what its own controller needs, and no more. */
function route(entry, way) {
  const chain = builtInScope(entry)
    .slice(0, -1)
    .map((provider) => provide(provider, way));
  const build = way === 'classes' ? `injectClass(${entry.type})` : `injectFunction(make${entry.type})`;
  const last = isSingleton(entry) ? `resolve(${token(entry)})` : build;
  return `const route${entry.type} = (scope, awaited) => scope${chain.join('')}.${last};`;
}

export const typedInject = {
  name: 'typed-inject',
  package: 'typed-inject',
  ways: ['classes', 'factories'],
  imports: `import { createInjector, Scope } from 'typed-inject';`,
  register({ providers, entries, others, inScope }, way) {
    const atRoot = inScope ? providers.filter(isSingleton) : providers;
    return `${lines(providers, (provider) => declare(provider, way))}
let injector = createInjector();
${lines(atRoot, (provider) => `injector = injector${provide(provider, way)};`)}
const root = injector;
${lines(inScope ? [...others, ...entries] : [], (entry) => route(entry, way))}`;
  },
  key: (provider, graph) => (graph.inScope ? `route${provider.type}` : token(provider)),
  get: () => 'root.resolve(key)',
  request(graph) {
    const awaited = asyncProvider(graph);
    return `
    const scope = ${graph.taught ? 'root.createChildInjector()' : "root.provideValue('request', request)"};
    ${awaited ? `const awaited = await ${construct(awaited, (need) => `root.resolve(${token(need)})`)};` : ''}
    try {
      ${serve(graph, `key(scope${awaited ? ', awaited' : ''})`)}
    } finally {
      await scope.dispose();
      ${awaited ? 'await awaited.dispose();' : ''}
    }`;
  },
};
