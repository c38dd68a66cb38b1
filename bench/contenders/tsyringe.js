import { asyncProvider, construct, lines, list, serve, withRequest } from '../scenarios/source.js';

const lifecycles = { singleton: 'Singleton', scoped: 'ResolutionScoped', transient: 'Transient' };
const caches = { singleton: 'instanceCachingFactory', scoped: 'instancePerContainerCachingFactory' };
const key = (provider) => provider.type;

function addClass(provider, lifecycle = lifecycles[provider.lifetime]) {
  const { type } = provider;
  const decorate = `Reflect.defineMetadata('design:paramtypes', [${list(provider, key)}], ${type}); injectable()(${type});`;
  return `${decorate} root.register(${type}, { useClass: ${type} }, { lifecycle: Lifecycle.${lifecycle} });`;
}

function addFactory(provider) {
  const { type, lifetime, disposable } = provider;
  const cached = (factory) => `{ useFactory: ${caches[lifetime] ?? ''}(${factory}) }`;
  if (!disposable) {
    return `root.register(${type}, ${cached(`(c) => ${construct(provider, (need) => `c.resolve(${need.type})`)}`)});`;
  }
  // A container disposes only of what it constructs itself.
  return `${addClass(provider, 'Transient')}
root.register('${type}', { useClass: ${type} });
root.register(${type}, ${cached(`(c) => c.resolve('${type}')`)});`;
}

export const tsyringe = {
  name: 'tsyringe',
  package: 'tsyringe',
  ways: ['classes', 'factories'],
  imports: `import 'reflect-metadata';
import { container, injectable, instanceCachingFactory, instancePerContainerCachingFactory, Lifecycle } from 'tsyringe';`,
  register({ providers, inScope }, way) {
    const add = (provider) => (way === 'classes' ? addClass(provider) : addFactory(provider));
    return `const root = container;
${inScope ? 'const Request = Symbol();' : ''}
${lines(
  providers.filter((provider) => !provider.async),
  add,
)}`;
  },
  key,
  get: () => 'root.resolve(key)',
  request(graph) {
    const awaited = asyncProvider(graph);
    return `
    const scope = root.createChildContainer();
    ${awaited ? `const awaited = await ${construct(awaited, (need) => `root.resolve(${need.type})`)};` : ''}
    try {
      ${withRequest(graph, 'scope.registerInstance(Request, request);')}
      ${awaited ? `scope.registerInstance(${key(awaited)}, awaited);` : ''}
      ${serve(graph, `scope.resolve(key)`)}
    } finally {
      await ${awaited ? 'awaited' : 'scope'}.dispose();
    }`;
  },
};
