import { execFileSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const home = fileURLToPath(new URL('..', import.meta.url));

/** Writes prisma/generated, offline, unless it is newer than the schema and the install. */
export function generatePrismaClient(): void {
  if (!existsSync(join(home, 'node_modules')))
    throw new Error('The database libraries are not installed. Run: npm ci --prefix spec/database');
  const changedAt = (file: string) => statSync(join(home, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const inputs = ['prisma/schema.prisma', 'node_modules/prisma/package.json'];
  if (inputs.every((input) => changedAt(input) < changedAt('prisma/generated/client.ts'))) return;
  execFileSync(process.execPath, ['node_modules/prisma/build/index.js', 'generate', '--no-hints'], {
    cwd: home,
    // Any file will do as the schema engine, which is then not downloaded. Generating never runs it.
    env: { ...process.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
  });
}
