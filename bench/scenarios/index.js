import { contenders } from '../contenders/index.js';
import { scopewireObserved } from '../contenders/scopewire.js';
import { atMost } from '../report/targets.js';
import { application, layeredSingletons, singletons, taughtApplication, transientTree } from './graphs.js';
import { measureCold, measureWarm } from './measure.js';

function scenario({ graph, measure = measureWarm, also = [], ...rest }) {
  const cells = [...contenders, ...also].map((contender) => ({
    name: contender.name,
    ways: contender.ways,
    measure: (options) => measure(graph(), contender, options),
  }));
  return { unit: 'ns', cells, targets: [], ...rest };
}

const taught = (name, graph) =>
  scenario({
    name,
    graph,
    also: [scopewireObserved],
    targets: [atMost(4, 'scopewire', ['hand-wired']), atMost(10, 'scopewire-observed', ['hand-wired'])],
  });

export const scenarios = [
  taught('taught-request', taughtApplication),
  taught('taught-in-big-application', () => taughtApplication({ controllers: 50, others: 2000 })),
  scenario({ name: 'big-application', graph: () => application({ controllers: 50, others: 2000 }) }),
  scenario({ name: 'request', graph: application }),
  scenario({ name: 'async-request', graph: () => application({ async: true }) }),
  scenario({ name: 'transient-tree', graph: transientTree }),
  scenario({
    name: 'singleton',
    graph: () => singletons(16),
  }),
  scenario({
    name: 'cold-start',
    graph: () => layeredSingletons(1000),
    measure: measureCold,
    unit: 'ms',
    // A process gives one short sample, so a round takes the median of several.
    processes: 3,
    targets: [atMost(2, 'scopewire', ['inferdi'])],
  }),
];
