// Runs once, before the specs: generates Prisma's client, and starts the PostgreSQL that they share.
import type { TestProject } from 'vitest/node';
import { startPostgres } from '../../../docs/examples/support/postgres.js';
import { generatePrismaClient } from './generate-prisma-client.js';

declare module 'vitest' {
  interface ProvidedContext {
    postgres: string;
  }
}

export default async function setup(project: TestProject): Promise<() => Promise<void>> {
  generatePrismaClient();
  const postgres = await startPostgres();
  project.provide('postgres', postgres.url);
  return () => postgres.stop();
}
