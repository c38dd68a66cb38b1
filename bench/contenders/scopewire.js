import { asyncProvider, lines, list } from '../scenarios/source.js';

const methods = { singleton: 'addSingleton', scoped: 'addScoped', transient: 'addTransient' };
const key = (provider) => (provider.model ? `generic(Repository, ${provider.model})` : provider.type);

function add(provider) {
  const { lifetime, type, async } = provider;
  return `di.${methods[lifetime]}(${type}, { inject: [${list(provider, key)}]${async ? `, useFactory: open${type}` : ''} });`;
}

/** As the README has it: a generator for the transaction, one repository for every model, and a marker. */
function taught({ providers, entries, others }) {
  const forms = providers.filter((provider) => provider.model);
  const places = forms.map((form) => `${form.model}: ${providers.indexOf(form)}`);
  return `${lines(forms, ({ model }) => `class ${model} {}`)}
const places = { ${places.join(', ')} };
class Repository {
  constructor(model, transaction) { this.model = model; this.transaction = transaction; if (built) built[places[model.name]]++; }
}
async function* begin(pool) {
  const transaction = await pool.connect();
  try {
    yield transaction;
  } finally {
    await transaction.dispose();
  }
}
di.addScoped(Transaction, { inject: [Pool], useGenerator: begin, commit: (transaction) => transaction.commit() });
di.addScoped(Repository, { inject: [typeArg(0), Transaction] });
${lines(
  providers.filter((provider) => !provider.model && !provider.async),
  add,
)}
${lines([...others, ...entries], (each) => `const use${each.type} = async (id, controller = Dependency(${each.type})) => controller.place(id);`)}`;
}

const configured = (name, options, more = '') => ({
  name,
  imports: `import { Dependency, DependencyConfigurator, generic, token, typeArg } from 'scopewire';`,
  register: (graph) => `const di = new DependencyConfigurator(${options});${more}
${graph.inScope && !graph.taught ? `const Request = token('Request');\ndi.addScopeValue(Request);` : ''}
${graph.taught ? taught(graph) : lines(graph.providers, add)}`,
  key: (provider, graph) => (graph.taught ? `use${provider.type}` : key(provider)),
  get: () => 'di.resolveSync(key)',
  request: (graph) =>
    graph.taught
      ? 'results[slot] = await di.run(key, id);'
      : `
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
export const scopewireObserved = configured('scopewire-observed', '', '\ndi.observe(() => {});');
