/** What a request asks the server to do, or what its client does to it. The weights add up to 100. */
export const KINDS = {
  returned: { weight: 42, group: 'success' },
  answered: { weight: 30, group: 'success' },
  streamed: { weight: 10, group: 'success' },
  recovered: { weight: 2, group: 'success' },
  thrown: { weight: 2, group: 'failure' },
  refused: { weight: 1, group: 'failure' },
  'not-gzip': { weight: 1, group: 'failure' },
  'provider-fails': { weight: 1, group: 'failure' },
  'commit-fails': { weight: 1, group: 'failure' },
  'abort-in-body': { weight: 3, group: 'abort' },
  'abort-in-handler': { weight: 3, group: 'abort' },
  'abort-at-commit': { weight: 2, group: 'race' },
  'abort-at-random': { weight: 2, group: 'race' },
} as const;
export type Kind = keyof typeof KINDS;

const DECK = (Object.keys(KINDS) as Kind[]).flatMap((kind) => Array<Kind>(KINDS[kind].weight).fill(kind));

/** A hash of the request's number in [0, 1), so that every run sends the same mix. */
export function chance(id: number): number {
  let x = Math.imul(id ^ (id >>> 16), 0x45d9f3b);
  x = Math.imul(x ^ (x >>> 16), 0x45d9f3b);
  return ((x ^ (x >>> 16)) >>> 0) / 2 ** 32;
}

export const kindOf = (id: number): Kind => DECK[Math.floor(chance(id) * DECK.length)]!;

/** What the same numbers ask of a job. Any other kind just returns. */
export const FAILING_JOBS: readonly Kind[] = ['thrown', 'refused', 'provider-fails', 'commit-fails'];
/** How many jobs each interrupted worker keeps running past its shutdown's timeout. */
export const OVERDUE_JOBS = 6;

/** Mistakes that `--break` builds into the server, to show that each check can fail. */
export const FAULTS = [
  'unclosed-scope',
  'kept-connection',
  'no-commit',
  'early-answer',
  'early-commit',
  'shared-state',
  'retained-scope',
  'no-drain',
  'failed-at-timeout',
] as const;
export type Fault = (typeof FAULTS)[number];

/** The server's own counts. */
export interface Sample {
  opened: number;
  closed: number;
  connectionsOut: number;
  mixUps: number;
  cleanupErrors: number;
  openAtSignal: number;
  heapBytes: number;
}
