import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { nodeRelease } from '../../transform/support/runtimes.js';

async function run(node: string, program: string, ...flags: string[]) {
  const file = fileURLToPath(new URL(`programs/${program}.ts`, import.meta.url));
  const { stdout } = await promisify(execFile)(node, [...flags, '--import', 'tsx', file], {
    timeout: 50_000,
    env: { ...process.env, TSX_TSCONFIG_PATH: 'spec/tsconfig.json' },
  });
  return stdout.trim();
}

describe.each([20, 22, 24])('on Node %i', (major) => {
  it('what the adapters assume of Node still holds', async (context) => {
    expect(await run(nodeRelease(major, context), 'node-assumptions', '--allow-natives-syntax')).toBe('held');
  });

  it('no order of events ends the process, leaks a scope or answers without a commit', async (context) => {
    expect(await run(nodeRelease(major, context), 'event-orders')).toBe('served');
  });
});
