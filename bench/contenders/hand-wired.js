import { builtInScope } from '../scenarios/graphs.js';
import { asyncProvider, construct, isSingleton, lines } from '../scenarios/source.js';

/** The least that a scope can be. It knows that a request has one resource, so it keeps no list. */
export const requestScope = `
class RequestScope {
  #resource;
  own(resource) {
    return (this.#resource = resource);
  }
  async close() {
    await this.#resource?.dispose();
  }
}`;

const instance = (need) => (need.lifetime === 'transient' ? construct(need, instance) : need.name);

function declare(provider) {
  const built = `${provider.async ? 'await ' : ''}${construct(provider, instance)}`;
  return `const ${provider.name} = ${provider.disposable ? `scope.own(${built})` : built};`;
}

const scopedIn = (entry) => builtInScope(entry).filter((provider) => provider.lifetime === 'scoped');

function wiring(entry) {
  const scoped = scopedIn(entry);
  const async = scoped.some((provider) => provider.async);
  return `${async ? 'async ' : ''}function wire${entry.type}(scope, request) {
${lines(scoped, (provider) => `  ${declare(provider)}`)}
  return ${instance(entry)};
}`;
}

/** One async function for each controller, as a careful author would write it. */
function taughtWiring(entry) {
  const [transaction, ...rest] = scopedIn(entry);
  return `async function wire${entry.type}(id) {
  const transaction = await ${transaction.opens};
  try {
${lines(rest, (provider) => `    ${declare(provider)}`)}
    const result = await ${entry.name}.place(id);
    await transaction.commit();
    return result;
  } finally {
    await transaction.dispose();
  }
}`;
}

export const handWired = {
  name: 'hand-wired',
  imports: '',
  register({ providers, entries, others, taught }) {
    const wire = taught ? taughtWiring : wiring;
    const wired = [...(entries.every(isSingleton) ? [] : entries), ...others];
    return `${requestScope}\n${lines(providers.filter(isSingleton), declare)}\n${lines(wired, wire)}`;
  },
  // Code that wants a singleton and no scope just holds it.
  key: (provider, graph) =>
    isSingleton(provider) && !graph.inScope ? provider.name : `wire${provider.type}`,
  get: (graph) => (graph.entries.every(isSingleton) ? 'key' : 'key()'),
  request: (graph) =>
    graph.taught
      ? 'results[slot] = await key(id);'
      : `
    const scope = new RequestScope();
    try {
      results[slot] = ${asyncProvider(graph) ? 'await ' : ''}key(scope, request);
    } finally {
      await scope.close();
    }`,
};
