import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { nodeRelease } from '../../transform/support/runtimes.js';
import { useBundle } from './bundle.js';

const program = useBundle('node-internals.ts');

it.for([20, 22, 24])('what shutdown uses of the internals of Node %i still works', async (major, context) => {
  const { stdout, stderr } = await promisify(execFile)(nodeRelease(major, context), [program]);
  expect(JSON.parse(stdout)).toEqual({
    'closes a connection that never sent a byte': true,
    'closes a connection whose request was destroyed and answered': true,
    'asks the client of a running request to close': true,
    'lets a response that has ended be flushed': true,
    'closes an idle HTTP/2 session, and lets a busy one finish': true,
  });
  expect(stderr).toBe('');
});
