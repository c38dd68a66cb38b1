import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent } from 'node:http';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { DependencyConfigurator } from 'scopewire';
import { closeOnSignal } from 'scopewire/node';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { send } from '../http/support/client.js';
import { useBundle } from './bundle.js';

const program = useBundle('service.ts');

async function start(settings = {}) {
  const child = spawn(process.execPath, [program, JSON.stringify({ timeout: 600_000, ...settings })]);
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { out: '', err: '' };
  child.stdout.on('data', (chunk) => (output.out += chunk));
  child.stderr.on('data', (chunk) => (output.err += chunk));
  const printed = (text: string) => vi.waitFor(() => expect(output.out).toContain(text), 30_000);
  const exited = once(child, 'close').then(([code]) => code);
  await printed('\n');
  const events = () => output.out.trim().split('\n').slice(1);
  return { child, output, printed, exited, events, port: Number(/port (\d+)/.exec(output.out)![1]) };
}

describe('closeOnSignal', () => {
  it.each(['SIGINT', 'SIGTERM'] as const)('on %s takes no more work, drains, then closes', async (signal) => {
    const { child, port, printed, exited, events } = await start();
    const reply = send(port, { path: '/slow', agent: new Agent({ keepAlive: true }) });
    await printed('handling');
    child.kill(signal);
    await printed('worker closing');
    expect((await send(port)).status).toBe(0);
    child.stdin.write('finish');
    expect(await reply).toMatchObject({ status: 200, text: '"done"', headers: { connection: 'close' } });
    expect(await exited).toBe(0);
    expect(events()).toEqual(['handling', 'worker closing', 'committed', 'pool closed']);
  });

  it('is not held up by idle connections, used or never used, or by a stray timer', async () => {
    const { child, port, exited, events } = await start({ strayTimer: true });
    await once(
      connect(port, '127.0.0.1')
        .on('error', () => {})
        .resume(),
      'connect',
    );
    await send(port, { agent: new Agent({ keepAlive: true }) });
    child.kill('SIGTERM');
    expect(await exited).toBe(0);
    expect(events()).toEqual(['worker closing', 'pool closed']);
  });

  it('is not held up by an idle HTTP/2 session', async () => {
    const { child, port, exited } = await start({ http2: true });
    const client = connectHttp2(`http://127.0.0.1:${port}`);
    await once(client.request().resume(), 'end');
    child.kill('SIGTERM');
    expect(await exited).toBe(0);
  });

  it('aborts and names what is still running at the timeout, and closes all the same', async () => {
    const { child, port, printed, exited, events, output } = await start({ timeout: 50 });
    const reply = send(port, { path: '/slow' });
    await printed('handling');
    child.kill('SIGTERM');
    expect(await exited).toBe(1);
    expect((await reply).complete).toBe(false);
    expect(events()).toEqual(['handling', 'worker closing', 'aborted', 'pool closed']);
    expect(output.err).toContain('GET /slow');
  });

  it('fails readiness, and goes on serving for the delay', async () => {
    const { child, port, printed, exited, events } = await start({ delay: 600_000 });
    child.kill('SIGTERM');
    await printed('not ready');
    expect(await send(port)).toMatchObject({ status: 200, headers: { connection: 'close' } });
    child.kill('SIGTERM');
    expect(await exited).toBe(143);
    expect(events()).toEqual(['not ready']);
  });

  it('exits at once on a second signal', async () => {
    const { child, port, printed, exited, events } = await start();
    void send(port, { path: '/slow' });
    await printed('handling');
    child.kill('SIGTERM');
    await printed('worker closing');
    child.kill('SIGINT');
    expect(await exited).toBe(130);
    expect(events()).not.toContain('pool closed');
  });

  it.each(['terminal', 'npm'])('takes a signal that is repeated at once for one (%s)', async (echo) => {
    const { child, exited, events } = await start({ echo });
    child.kill('SIGINT');
    expect(await exited).toBe(0);
    expect(events()).toEqual(['worker closing', 'pool closed']);
  });

  it('closes the container and exits with 1 when a worker fails to close', async () => {
    const { child, exited, events, output } = await start({ brokenWorker: true });
    child.kill('SIGTERM');
    expect(await exited).toBe(1);
    expect(events()).toContain('pool closed');
    expect(output.err).toContain('the queue is gone');
  });

  it('returns a function that stops listening', () => {
    const before = process.listenerCount('SIGTERM');
    const stop = closeOnSignal(new DependencyConfigurator());
    expect(process.listenerCount('SIGTERM')).toBe(before + 1);
    stop();
    expect(process.listenerCount('SIGTERM')).toBe(before);
  });
});
