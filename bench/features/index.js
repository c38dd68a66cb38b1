// Benchmarks of scopewire against itself. Cells import it only when they run, so that the other contenders'
// processes never load it.
import { scopewire } from '../contenders/scopewire.js';
import { atMost, under } from '../report/targets.js';
import { application, transientTree } from '../scenarios/graphs.js';
import { measureWarm } from '../scenarios/measure.js';

/** Cells that are functions exported by a module of this folder. */
function exported(file, functions) {
  return Object.entries(functions).map(([name, measure]) => ({
    name,
    measure: async (options) => measure(await import(file), options),
  }));
}

const treeThrough = (name, get) => ({
  name,
  measure: (options) => measureWarm(transientTree(), { ...scopewire, get: () => get }, options),
});

const applicationOf = (others) => ({
  name: `${others}-providers`,
  measure: (options) => measureWarm(application({ controllers: 50, others }), scopewire, options),
});

const inspection = (name) => ({
  name,
  unit: 'ms',
  cells: exported('./inspection.js', {
    '1000-first-call': (module, options) => module[name](1000, { ...options, first: true }),
    '10000-first-call': (module, options) => module[name](10_000, { ...options, first: true }),
    '1000-repeated': (module, options) => module[name](1000, options),
    '10000-repeated': (module, options) => module[name](10_000, options),
    '50000-repeated': (module, options) => module[name](50_000, options),
  }),
  // Linear growth, plus 30%. In the last pair, neither graph is small enough to be collected young.
  targets: [
    atMost(13, '10000-first-call', ['1000-first-call']),
    atMost(13, '10000-repeated', ['1000-repeated']),
    atMost(6.5, '50000-repeated', ['10000-repeated']),
  ],
});

export const features = [
  {
    name: 'generics',
    unit: 'ns',
    cells: exported('./generics.js', {
      'plain-classes': (module, options) => module.plainClasses(options),
      'closed-generics': (module, options) => module.closedGenerics(options),
    }),
    targets: [atMost(1.1, 'closed-generics', ['plain-classes'])],
  },
  {
    name: 'await-resolve',
    unit: 'ns',
    cells: [
      treeThrough('resolve-sync-and-await', 'await di.resolveSync(key)'),
      treeThrough('resolve', 'await di.resolve(key)'),
    ],
    targets: [atMost(1.1, 'resolve', ['resolve-sync-and-await'])],
  },
  {
    name: 'injected-call',
    unit: 'ns',
    cells: exported('./injected-call.js', {
      'empty-async-call': (module, options) => module.emptyCall(options),
      'three-markers': (module, options) => module.threeMarkers(options),
    }),
    // The call itself, and three times as much again for the injection.
    targets: [atMost(4, 'three-markers', ['empty-async-call'])],
  },
  {
    name: 'application-size',
    unit: 'ns',
    cells: [applicationOf(2000), applicationOf(20_000)],
    targets: [atMost(1.2, '20000-providers', ['2000-providers'])],
  },
  {
    name: 'scope-memory',
    unit: 'bytes',
    cells: exported('./scope-memory.js', { 'open-empty-scope': (module) => module.bytesPerScope() }),
    targets: [under(200, 'open-empty-scope')],
  },
  inspection('validate'),
  inspection('graph'),
  {
    name: 'check',
    unit: 'ms',
    cells: exported('./check.js', {
      '1000-providers-500-routes': (module) => module.check(1000),
      '10000-providers-5000-routes': (module) => module.check(10_000),
    }),
    targets: [
      under(1000, '1000-providers-500-routes'),
      atMost(13, '10000-providers-5000-routes', ['1000-providers-500-routes']),
    ],
  },
];
