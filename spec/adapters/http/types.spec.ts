import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';

it("keeps the frameworks' types for parameters and bodies, and refuses what is no handler", () => {
  const project = fileURLToPath(new URL('types', import.meta.url));
  const { stdout, status } = spawnSync('npx', ['--no', '--', 'tsc', '-p', project], { encoding: 'utf8' });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});
