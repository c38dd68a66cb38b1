import type { Outcome } from './client.js';
import { kindOf, KINDS, type Kind } from './plan.js';
import type { Observations } from './run.js';

export interface Check {
  name: string;
  passed: boolean;
  figures: string;
}

type Request = Observations['requests'][number];

const HEAP_ALLOWANCE = 1.5e6;
const FAILURE_STATUS: Partial<Record<Kind, number>> = { refused: 422, 'not-gzip': 400 };

export const n = (count: number) => count.toLocaleString('en');
const megabytes = (bytes: number) => (bytes / 1e6).toFixed(2);
const statusOf = (outcome: Outcome) => (typeof outcome === 'string' ? 0 : outcome.status);
const succeeded = ({ outcome }: Request) => statusOf(outcome) >= 200 && statusOf(outcome) < 300;
/** An abort that races the commit may come after it, so either result is right. */
const undecided = ({ id, outcome }: Request) => outcome === 'aborted' && KINDS[kindOf(id)].group === 'race';

function asPlanned(request: Request): boolean {
  const { id, outcome, afterSignal } = request;
  if (outcome === 'dropped') return afterSignal;
  const kind = kindOf(id);
  if (KINDS[kind].group === 'success') return succeeded(request);
  if (KINDS[kind].group === 'failure') return statusOf(outcome) === (FAILURE_STATUS[kind] ?? 500);
  return outcome === 'aborted' || (KINDS[kind].group === 'race' && succeeded(request));
}

function sawOnlyItself({ id, outcome }: Request): boolean {
  return typeof outcome !== 'string' && outcome.body === JSON.stringify({ seen: [id, id, id] });
}

export function judge(observations: Observations): Check[] {
  const { requests, rows, readBack, atRest, exitCode } = observations;
  // A server that had to be killed leaves no report, and fails on its exit code.
  const atExit = observations.atExit ?? atRest.at(-1)!;
  const count = (test: (request: Request) => boolean, among = requests) => among.filter(test).length;
  const hasRow = ({ id }: Request) => rows.has(id);
  const samples = [...atRest, atExit];
  const successes = requests.filter(succeeded);
  const failures = requests.filter((request) => !succeeded(request) && !undecided(request));
  const raced = requests.filter(undecided);

  const surprises = count((request) => !asPlanned(request));
  const leftOpen = Math.max(...samples.map(({ opened, closed }) => Math.abs(opened - closed)));
  const leftOut = Math.max(...samples.map(({ connectionsOut }) => Math.abs(connectionsOut)));
  const transactions = Math.max(...atRest.map(({ openTransactions }) => openTransactions));
  const lost = count((request) => !hasRow(request), successes);
  const stray = count(hasRow, failures);
  const foreign = count((request) => !sawOnlyItself(request), successes);
  // The first two rounds warm up the compiler and the pool.
  const [, ...heaps] = atRest.map(({ heapBytes }) => heapBytes);
  const growth = Math.max(...heaps) - heaps[0]!;
  const drained = count((request) => request.afterSignal, successes);

  return [
    {
      name: 'every outcome as planned',
      passed: surprises === 0,
      figures:
        `${n(requests.length)} sent: ${n(successes.length)} 2xx, ${n(count(({ outcome }) => statusOf(outcome) >= 400))} failed, ` +
        `${n(count(({ outcome }) => outcome === 'aborted'))} aborted, ${n(count(({ outcome }) => outcome === 'dropped'))} turned away; ` +
        `${n(surprises)} not as planned`,
    },
    {
      name: 'scopes opened = closed',
      passed: atExit.opened >= successes.length && leftOpen === 0 && atExit.cleanupErrors === 0,
      figures: `${n(atExit.opened)} opened, ${n(atExit.closed)} closed; at most ${n(leftOpen)} open at rest; ${n(atExit.cleanupErrors)} cleanup errors`,
    },
    {
      name: 'no connection left out',
      passed: leftOut === 0 && transactions === 0,
      figures: `at most ${leftOut} out of the pool and ${transactions} transactions open at rest`,
    },
    {
      name: 'a row for every 2xx',
      passed: readBack.tried > 0 && lost === 0 && readBack.missing === 0,
      figures: `${n(lost)} of ${n(successes.length)} missing at the end, ${n(readBack.missing)} of ${n(readBack.tried)} when read at once`,
    },
    {
      name: 'no row for a failure',
      passed: failures.length > 0 && stray === 0,
      figures: `${n(stray)} of ${n(failures.length)} have one; of ${n(raced.length)} racing aborts, ${n(count(hasRow, raced))} came after the commit`,
    },
    {
      name: 'no value crosses requests',
      passed: foreign === 0 && atExit.mixUps === 0,
      figures: `${n(foreign)} in responses, ${n(atExit.mixUps)} in handlers`,
    },
    {
      name: 'flat heap',
      passed: growth < HEAP_ALLOWANCE,
      figures: `grew ${megabytes(growth)} MB, of ${megabytes(HEAP_ALLOWANCE)} allowed: ${heaps.map(megabytes).join(' ')}`,
    },
    {
      name: 'SIGTERM drains',
      passed: exitCode === 0 && atExit.openAtSignal > 0 && drained > 0 && atExit.opened === atExit.closed,
      figures: `${atExit.openAtSignal} scopes open at the signal, ${n(drained)} 2xx after it, ${atExit.opened - atExit.closed} open at exit, exit code ${exitCode}`,
    },
  ];
}
