// A service for the specs of closeOnSignal. It prints each event, and `finish` on stdin lets its work end.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createHttp2Server } from 'node:http2';
import express from 'express';
import { Dependency, DependencyConfigurator, Scope, token } from 'scopewire';
import { handler, requestScope } from 'scopewire/express';
import { closeOnSignal } from 'scopewire/node';

const { timeout, delay, http2, strayTimer, brokenWorker, echo } = JSON.parse(process.argv[2]!);
const Pool = token<object>('Pool');
const Transaction = token<object>('Transaction');
const finish = once(process.stdin, 'data').then(() => process.stdin.destroy());
process.stdin.unref();

const di = new DependencyConfigurator()
  .addSingleton(Pool, { useFactory: () => ({}), dispose: () => console.log('pool closed') })
  .addScoped(Transaction, { inject: [Pool], useFactory: () => ({}), commit: () => console.log('committed') });
await di.start();

const app = express().use(requestScope(di));
app.get('/', (_req, res) => void res.end());
app.get(
  '/slow',
  handler(async (scope = Dependency(Scope), _tx = Dependency(Transaction)) => {
    scope.signal.addEventListener('abort', () => console.log('aborted'));
    console.log('handling');
    await finish;
    return 'done';
  }),
);

const server = http2
  ? createHttp2Server((_req, res) => res.end())
  : createServer({ keepAliveTimeout: 600_000 }, app);
// Sessions under TLS cannot be found this way, so closeOnSignal must do without.
if (http2) Reflect.deleteProperty(process, '_getActiveHandles');
const worker = {
  async close() {
    console.log('worker closing');
    if (brokenWorker) throw new Error('the queue is gone');
  },
};
const onShutdown = delay && (() => console.log('not ready'));
closeOnSignal(di, { servers: [server], workers: [worker], timeout, delay, onShutdown });
if (echo) {
  if (echo === 'terminal') process.stderr.isTTY = true;
  else process.env.npm_lifecycle_script = 'npm run build && exec node service.js';
  process.once('SIGINT', () => process.emit('SIGINT', 'SIGINT'));
}
if (strayTimer) setInterval(() => {}, 1000);
server.listen(0, '127.0.0.1', () => console.log(`port ${(server.address() as { port: number }).port}`));
