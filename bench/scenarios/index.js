import { contenders, peers } from '../contenders/index.js';
import { atMost, timesAsFast } from '../report/targets.js';
import { application, layeredSingletons, singletons, transientTree } from './graphs.js';
import { measureCold, measureWarm } from './measure.js';

const peerNames = peers.map((peer) => peer.name);

function scenario({ graph, measure = measureWarm, ...rest }) {
  const cells = contenders.map((contender) => ({
    name: contender.name,
    ways: contender.ways,
    measure: (options) => measure(graph(), contender, options),
  }));
  return { unit: 'ns', cells, ...rest };
}

const requestTargets = (againstHandWired, againstInferdi) => [
  atMost(againstHandWired, 'scopewire', ['hand-wired']),
  timesAsFast(againstInferdi, 'scopewire', ['inferdi']),
  timesAsFast(3, 'scopewire-closures', ['inferdi']),
];

export const scenarios = [
  scenario({
    name: 'big-application',
    graph: () => application({ controllers: 50, others: 2000 }),
    targets: requestTargets(2.5, 9),
  }),
  scenario({ name: 'request', graph: application, targets: requestTargets(2, 10) }),
  scenario({
    name: 'async-request',
    graph: () => application({ async: true }),
    targets: requestTargets(1.6, 6),
  }),
  scenario({
    name: 'transient-tree',
    graph: transientTree,
    targets: [atMost(1.5, 'scopewire', ['hand-wired']), timesAsFast(4, 'scopewire', peerNames)],
  }),
  scenario({
    name: 'singleton',
    graph: () => singletons(16),
    targets: [timesAsFast(1, 'scopewire', peerNames)],
  }),
  scenario({
    name: 'cold-start',
    graph: () => layeredSingletons(1000),
    measure: measureCold,
    unit: 'ms',
    // A process gives one short sample, so a round takes the median of several.
    processes: 3,
    targets: [atMost(1.3, 'scopewire', peerNames)],
  }),
];
