import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { afterAll, beforeAll } from 'vitest';

/** Bundles a program of this folder before the specs run, and gives the path of the bundle. */
export function useBundle(name: string) {
  const dir = mkdtempSync(join(tmpdir(), 'scopewire-node-'));
  const outfile = join(dir, 'program.mjs');
  beforeAll(async () => {
    await build({
      entryPoints: [fileURLToPath(new URL(name, import.meta.url))],
      outfile,
      bundle: true,
      platform: 'node',
      format: 'esm',
      target: 'node20',
      banner: {
        js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);",
      },
    });
  });
  afterAll(() => rmSync(dir, { recursive: true }));
  return outfile;
}
