import { describe, expect, it } from 'vitest';
import { installPacked } from '../support/packed.js';

/** Loads a subpath beside a stand-in for its peer, which has a version and hides its package.json. */
async function loadBeside(subpath: string, name: string, version: string) {
  const exports = { '.': './lib/index.mjs', './http-exception': './lib/index.mjs' };
  const { run } = await installPacked({
    files: {
      [`node_modules/${name}/package.json`]: JSON.stringify({ name, version, exports }),
      [`node_modules/${name}/lib/package.json`]: '{}',
      [`node_modules/${name}/lib/index.mjs`]: 'export let context, HTTPException, SpanStatusCode, trace;',
    },
  });
  return run(process.execPath, ['--import', `scopewire/${subpath}`, '-e', '']);
}

describe('an adapter', () => {
  it.each([
    ['express', 'express', '3.21.2', '4 to 5.x'],
    ['express', 'express', '6.0.0-alpha.1', '4 to 5.x'],
    ['koa', 'koa', '1.7.1', '2 to 3.x'],
    ['fastify', 'fastify', '3.29.5', '4 to 5.x'],
    ['hono', 'hono', '3.12.12', '4.x'],
    ['bullmq', 'bullmq', '4.18.3', '5 to 6.x'],
    ['otel', '@opentelemetry/api', '0.21.0', '1.x'],
  ])('scopewire/%s refuses %s %s, and names what works', async (subpath, name, version, range) => {
    expect(await loadBeside(subpath, name, version)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(
        `scopewire/${subpath} works with ${name} ${range}, but ${version} is installed.`,
      ),
    });
  });

  it.each(['4.0.0', '5.12.0-rc.1'])('takes %s, at an end of its range', async (version) => {
    expect(await loadBeside('fastify', 'fastify', version)).toMatchObject({ code: 0, stderr: '' });
  });
});
