import { Pool } from 'pg';
import type { Config } from '../config.js';
import { migrate } from './schema.js';

export async function* openPool(config: Config) {
  const pool = new Pool({ connectionString: config.databaseUrl, connectionTimeoutMillis: 10_000 });
  // The pool replaces an idle connection that breaks, but an error with no listener would end the process.
  pool.on('error', (error) => console.error(`Lost an idle database connection: ${error.message}`));
  try {
    await migrate(pool);
    yield pool;
  } finally {
    await pool.end();
  }
}
