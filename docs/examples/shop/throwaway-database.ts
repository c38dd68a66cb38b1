import type { DependencyConfigurator } from 'scopewire';
import { startPostgres } from '../support/postgres.js';
import { Config } from './config.js';

/** The pool and the queue depend on `Config`, so the container closes them before it stops the database. */
export function useThrowawayDatabase(di: DependencyConfigurator): void {
  di.addSingleton(Config, {
    override: true,
    async *useGenerator() {
      const postgres = await startPostgres();
      try {
        yield new Config({ ...process.env, DATABASE_URL: postgres.url });
      } finally {
        await postgres.stop();
      }
    },
  });
}
