// Helpers for writing a graph out as JavaScript.

/** A line for each item. */
export const lines = (items, write) => items.map(write).join('\n');

/** A provider's dependencies as a comma-separated list, by default of their names. */
export const list = (provider, write = (need) => need.name) => provider.needs.map(write).join(', ');

/** The expression that builds a provider, given the expression for each of its dependencies. */
export function construct(provider, write) {
  return `${provider.async ? 'open' : 'new '}${provider.type}(${list(provider, write)})`;
}

export const isSingleton = (provider) => provider.lifetime === 'singleton';

/** The async provider of a graph, if it has one. */
export const asyncProvider = (graph) => graph.providers.find((provider) => provider.async);

/** Statements that only a graph with a request value needs. */
export const withRequest = (graph, statements) => (graph.taught ? '' : statements);

/** The statements that use the controller of a request. The other providers are only built. */
export function serve(graph, controller) {
  if (!graph.taught) return `results[slot] = ${controller};`;
  return `const controller = ${controller};
      results[slot] = await controller.place(id);
      await controller.transaction.commit();`;
}

/**
 * A class, and the async factory of a provider that has one. Classes made by one shared function would share
 * V8's type feedback, which those of a real application do not.
 */
function classSource(provider, counter) {
  const { type, needs, disposable, async, opens, members = '' } = provider;
  const fields = needs.map(({ name }) => `this.${name} = ${name}; `).join('');
  const dispose = disposable ? ' async dispose() { disposals.count++; return disposals.delay; }' : '';
  const factory = `\n${opens ? '' : 'async '}function open${type}(${list(provider)}) { return ${opens ?? `new ${type}(${list(provider)})`}; }`;
  const declaration = `class ${type} { constructor(${list(provider)}) { ${fields}${counter}}${dispose} ${members}}`;
  return declaration + (async ? factory : '');
}

/** The providers' classes. If `counted`, each constructor adds one to its place in the array `built`. */
export function classesSource(providers, { counted }) {
  return lines(providers, (provider, index) => classSource(provider, counted ? `built[${index}]++; ` : ''));
}
