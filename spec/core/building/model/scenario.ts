// What is done to a graph. Numbers pick from what there is at the time, counting from the newest.
import fc from 'fast-check';
import { arbitraryGraph, looseRef, oneOf } from './arbitrary-graph.js';
import type { Graph, Ref } from './graph.js';

export type AskStyle = 'resolve' | 'resolveSync' | 'injected' | 'marker';

/** `new` is opened on the root for the occasion. */
export type ScopeChoice = number | 'root' | 'new';

export type Action =
  | { do: 'ask'; scope: ScopeChoice; ref: Ref; style: AskStyle; twice: boolean }
  | { do: 'open'; scope: ScopeChoice; session: boolean; tenant: boolean; crowded: boolean }
  | { do: 'use handle'; handle: number; sync: boolean }
  | { do: 'finish one'; gate: number }
  | { do: 'commit'; scope: ScopeChoice }
  | { do: 'close'; scope: ScopeChoice; withError: boolean }
  | { do: 'finish all' | 'register' | 'time out' };

/** An action, and how many microtasks pass before the next one. */
export type Step = readonly [action: Action, pause: number | 'all'];

export interface Scenario {
  readonly graph: Graph;
  readonly steps: readonly Step[];
  /** The steps are repeated in new scopes, so that the graph warms up. */
  readonly rounds: number;
  /** The order in which to finish what is left running. */
  readonly order: readonly number[];
  readonly registersBackwards: boolean;
}

const scope = oneOf(0, 0, 0, 0, 0, 1, 1, 2, 'root');
const seldom = oneOf(false, false, false, false, true);
const action = (weight: number, name: Action['do'], fields = {}) => ({
  weight,
  arbitrary: fc.record(
    { do: fc.constant(name), ...fields },
    { noNullPrototype: true },
  ) as fc.Arbitrary<Action>,
});

/** The weights that vary: each mix reaches corners that the others seldom do. */
const anyAction = ({ ask = 20, close = 3, commit = 3, handle = 5, register = 1, timeOut = 1 }) =>
  fc.oneof(
    action(ask, 'ask', {
      scope: fc.oneof(scope, scope, oneOf('new')),
      ref: looseRef,
      twice: seldom,
      style: oneOf('resolve', 'resolve', 'resolve', 'resolveSync', 'resolveSync', 'injected', 'marker'),
    }),
    action(5, 'open', { scope, session: seldom, tenant: fc.boolean(), crowded: seldom }),
    action(handle, 'use handle', { handle: fc.nat(5), sync: seldom }),
    action(8, 'finish one', { gate: fc.nat(5) }),
    action(4, 'finish all'),
    action(commit, 'commit', { scope }),
    action(close, 'close', { scope, withError: seldom }),
    action(register, 'register'),
    action(timeOut, 'time out'),
  );

const anySteps = fc.oneof(
  ...[{}, { close: 12, timeOut: 4 }, { handle: 20, commit: 8, close: 1 }, { register: 8, close: 1 }].map(
    (mix) =>
      fc.array(fc.tuple(anyAction(mix), oneOf('all', 'all', 0, 0, 1, 2, 3)), {
        minLength: 3,
        maxLength: 16,
        size: 'max',
      }),
  ),
);

export const arbitraryScenario: fc.Arbitrary<Scenario> = fc.record(
  {
    graph: arbitraryGraph,
    steps: anySteps,
    rounds: fc.integer({ min: 1, max: 3 }),
    order: fc.array(fc.nat(5), { minLength: 1, maxLength: 5 }),
    registersBackwards: fc.boolean(),
  },
  { noNullPrototype: true },
);
