import { Pool } from 'pg';
import { DependencyConfigurator, token, type Scope } from '../../lib/index.js';
import { pgTransaction } from '../../lib/database/index.js';
import { kindOf, type Fault, type Sample } from './plan.js';

export const fault = process.env.SOAK_FAULT as Fault | undefined;
export const counts: Omit<Sample, 'heapBytes'> = {
  opened: 0,
  closed: 0,
  connectionsOut: 0,
  mixUps: 0,
  cleanupErrors: 0,
  openAtSignal: 0,
};

export function onError(error: unknown): void {
  if (counts.cleanupErrors++ === 0) console.error(error);
}

const RequestId = token<number>('RequestId');
const Transaction = token<Pick<Pool, 'query'>>('Transaction');
const retained: unknown[] = [];

/** Built as each scope opens, so that opening and closing are counted without asking the container. */
class Witness {
  constructor() {
    counts.opened++;
  }

  dispose() {
    counts.closed++;
  }
}

class Gate {
  static inject = [RequestId] as const;

  constructor(id: number) {
    if (kindOf(id) === 'provider-fails') throw new Error('Planned failure');
  }
}

let lastId = 0;

export class Ledger {
  static inject = [RequestId, Transaction, Gate] as const;

  constructor(
    private readonly id: number,
    private readonly transaction: Pick<Pool, 'query'>,
    readonly gate: Gate,
  ) {
    lastId = id;
  }

  /** Writes the request's row, and returns who each source believes the request to be. */
  async write(bodyId: number): Promise<number[]> {
    // `parent` is checked at COMMIT, so a row that points nowhere makes the commit itself fail.
    const parent = kindOf(bodyId) === 'commit-fails' ? -1 : null;
    await this.transaction.query(
      `insert into ledger values ($1::int, $2) returning set_config('soak.id', $1::int::text, true)`,
      [bodyId, parent],
    );
    const { rows } = await this.transaction.query<{ id: number }>(
      `select current_setting('soak.id')::int as id`,
    );
    // The transaction refuses a statement that starts with `commit`.
    if (fault === 'early-commit') await this.transaction.query('select 1; commit; begin');

    const injected = fault === 'shared-state' ? lastId : this.id;
    const seen = [injected, await di.currentScope!.resolve(RequestId), rows[0]!.id];
    if (seen.some((id) => id !== bodyId)) counts.mixUps++;
    return seen;
  }

  async touch(): Promise<void> {
    await this.transaction.query('select 1');
  }
}

function createPool() {
  return new Pool({ connectionString: process.env.DATABASE_URL, max: 20 })
    .on('error', (error) => console.error(`Lost an idle database connection: ${error.message}`))
    .on('acquire', () => counts.connectionsOut++)
    .on('release', () => counts.connectionsOut--);
}

/** Its commit is wrapped below only to plant faults. */
const provider = pgTransaction(Pool);

export const di = new DependencyConfigurator({ ambient: true, strict: true })
  .addSingleton(Pool, { useFactory: createPool, dispose: (pool) => pool.end() })
  .addScopeValue(RequestId)
  .addScoped(Transaction, {
    ...provider,
    async commit(transaction) {
      if (fault === 'early-answer') provider.commit(transaction).catch(() => {});
      else if (fault !== 'no-commit') await provider.commit(transaction);
    },
  })
  .addScoped(Witness)
  .addScoped(Gate)
  .addScoped(Ledger);

export function setUp(scope: Scope, header: unknown): void {
  const id = Number(header);
  scope.provide(RequestId, id);
  scope.resolveSync(Witness);

  if (fault === 'retained-scope')
    retained.push(
      scope,
      Array.from({ length: 200 }, () => id),
    );
  if (fault === 'unclosed-scope' && id === 1) di.scope().resolveSync(Witness);
  if (fault === 'kept-connection' && id === 1) void di.resolveSync(Pool).connect();
}
