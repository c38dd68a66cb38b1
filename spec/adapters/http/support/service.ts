import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { DependencyConfigurator, token } from 'scopewire';
import { expect, onTestFinished, vi } from 'vitest';
import { send, type Sending } from './client.js';
import type { Blueprint, Framework } from './frameworks.js';

export const Transaction = token<object>('Transaction');
const Witness = token<object>('Witness');

class Controller {
  static inject = [Transaction] as const;
  readonly #tx: object;

  constructor(tx: object) {
    this.#tx = tx;
  }

  show() {
    return { transaction: typeof this.#tx };
  }
}

export interface Ledger {
  /** Runs as the commit, which fails if it does. */
  commit?: () => unknown;
  ambient?: boolean;
}

/** A container with a `Transaction`, and a record of what became of it and of each scope. */
export function ledger({ commit, ambient = false }: Ledger = {}) {
  const di = new DependencyConfigurator({ ambient });
  const seen = { opened: 0, closed: 0, commits: 0, thrownIn: [] as unknown[] };
  di.addScoped(Witness, {
    useFactory: () => (seen.opened++, {}),
    dispose: () => {
      seen.closed++;
    },
  });
  di.addScoped(Transaction, {
    async *useGenerator() {
      try {
        yield {};
      } catch (error) {
        seen.thrownIn.push(error);
        throw error;
      }
    },
    async commit() {
      await commit?.();
      seen.commits++;
    },
  });
  return {
    di,
    seen,
    witness: (scope) => void scope.resolveSync(Witness),
    /** Waits until exactly this many scopes have opened and closed. */
    expectClosed: (count = 1) =>
      vi.waitFor(() => expect([seen.opened, seen.closed]).toEqual([count, count]), {
        timeout: 10_000,
        interval: 2,
      }),
  };
}

export async function listen(server: Pick<Server, 'listen' | 'close' | 'address'>): Promise<number> {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    (server as Partial<Server>).closeAllConnections?.();
  });
  return (server.address() as AddressInfo).port;
}

type Case = Ledger & Partial<Omit<Blueprint, 'di' | 'controller'>>;

/** Serves one case on one framework, until the test ends. */
export async function serve(framework: Framework, { options = {}, ...parts }: Case) {
  const books = ledger(parts);
  // Hono's server logs every response that breaks.
  const log = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const caught: unknown[] = [];
  const reported: unknown[] = [];
  const server = await framework.build({
    before() {},
    between() {},
    route: () => ({}),
    plain: () => ({}),
    caught: (error) => (caught.push(error), (error as { status?: number }).status ?? 500),
    ...parts,
    di: books.di.addScoped(Controller),
    controller: Controller,
    options: {
      onError: (error) => reported.push(error),
      ...options,
      setup: (scope) => (books.witness(scope), options.setup?.(scope)),
    },
  });
  const port = await listen(server);
  return { ...books, caught, reported, log, port, send: (sending?: Sending) => send(port, sending) };
}
