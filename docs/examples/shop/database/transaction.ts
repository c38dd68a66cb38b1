import type { Pool } from 'pg';

/** One connection, between BEGIN and its end. Everything in a request or a job shares it. */
export interface Transaction {
  query: Pool['query'];
}
