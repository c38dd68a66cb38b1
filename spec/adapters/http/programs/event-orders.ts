// Serves requests whose handler and client each do a random series of things, on every framework. It ends with
// an error if anything is thrown at the process, a scope stays open, or a success arrives without its commit.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { connect, type AddressInfo, type Socket } from 'node:net';
import { PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import fc from 'fast-check';
import { DependencyConfigurator, token, type Scope } from 'scopewire';
import { frameworks } from '../support/frameworks.js';

const sink = () => new Writable({ write: (_chunk, _encoding, done) => done() });
const ignore = () => {};

const handlerSteps = {
  gunzip: (res) => void pipeline(res.req, createGunzip(), sink()).catch(ignore),
  pipeToBroken: (res) => void pipeline(res.req, new PassThrough().destroy()).catch(ignore),
  drain: (res) => void res.req.resume(),
  destroyRequest: (res) => void res.req.destroy(),
  destroyResponse: (res) => void res.destroy(),
  destroySocket: (res) => void res.socket?.destroy(),
  endSocket: (res) => void res.socket?.end(),
  declareLength: (res) => void res.setHeader('content-length', 2),
  writeHead: (res) => void res.writeHead(201),
  noContent: (res) => void res.writeHead(204),
  badStatus: (res) => void res.writeHead(42),
  flush: (res) => res.flushHeaders(),
  write: (res) => void res.write('a'),
  end: (res) => void res.end('ab'),
  pipe: (res) => void pipeline(Readable.from(['a', 'b']), res).catch(ignore),
  turn: () => nextTurn(),
  pause: () => sleep(3),
  fail: () => Promise.reject(new Error('the handler failed')),
} satisfies Record<string, (res: ServerResponse) => unknown>;

const clientSteps = {
  stay: ignore,
  destroy: (socket) => socket.destroy(),
  reset: (socket) => socket.resetAndDestroy(),
  halfClose: (socket) => socket.end(),
  garbage: (socket) => socket.write('\0\r\n\r\n'),
} satisfies Record<string, (socket: Socket) => unknown>;

const nameIn = <T extends object>(steps: T) => fc.constantFrom(...(Object.keys(steps) as (keyof T)[]));
const orders = fc.record({
  before: fc.constantFrom('turn' as const, 'turn' as const, 'pipeToBroken' as const, 'pause' as const),
  steps: fc.array(nameIn(handlerSteps), { maxLength: 5 }),
  client: fc.oneof(fc.constant('stay' as const), nameIn(clientSteps)),
  clientDelay: fc.nat(6),
  commitDelay: fc.nat(4),
  commitFails: fc.constantFrom(false, false, true),
  version: fc.constantFrom('1.1', '1.1', '1.0'),
  method: fc.constantFrom('POST', 'POST', 'HEAD'),
  bodySize: fc.constantFrom(0, 10, 200_000),
  requests: fc.constantFrom(1, 1, 2),
});
type Order = typeof orders extends fc.Arbitrary<infer T> ? T : never;

/** Served first, and waited for, to show that the server can succeed. */
const uneventful: Order = {
  before: 'turn',
  steps: [],
  client: 'stay',
  clientDelay: 0,
  commitDelay: 0,
  commitFails: false,
  version: '1.1',
  method: 'POST',
  bodySize: 0,
  requests: 1,
};

const Work = token<{ order: Order }>('Work');
const [seed = 1, count = 40] = process.argv.slice(2).map(Number);
console.error = console.info = ignore;

for (const [index, framework] of frameworks.entries()) {
  const sample = [uneventful, ...fc.sample(orders, { seed: seed + index, numRuns: count })];
  const orderOf = (res: ServerResponse) => sample[Number(res.req.headers['x-order'])]!;
  const open = new Map<Scope, unknown>();
  const committed = new Set<Order>();
  const di = new DependencyConfigurator({ ambient: index % 2 === 0 });
  di.addScoped(Work, {
    useFactory: () => ({ order: sample[0]! }),
    async commit({ order }) {
      await sleep(order.commitDelay);
      if (order.commitFails) throw new Error('the commit failed');
      committed.add(order);
    },
  });
  const server = await framework.build({
    di,
    options: { onError: ignore, setup: (scope) => void open.set(scope, 'before its handler') },
    controller: token('unused'),
    async before(res) {
      // Node's own complaints, such as a write after the end.
      res.on('error', ignore);
      await handlerSteps[orderOf(res).before](res);
      await nextTurn();
    },
    between: ignore,
    plain: ignore,
    caught: () => 500,
    route: (io) =>
      io.raw(async (res) => {
        const order = (io.scope.resolveSync(Work).order = orderOf(res));
        open.set(io.scope, order);
        for (const step of order.steps) await handlerSteps[step](res);
        if (!order.steps.includes('pipe')) res.end();
      }),
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  async function run(order: Order, id: number) {
    const socket = connect((server.address() as AddressInfo).port, '127.0.0.1').on('error', ignore);
    let received = '';
    socket.on('data', (chunk) => (received += String(chunk)));
    await once(socket, 'connect');
    const head = `${order.method} / HTTP/${order.version}\r\nHost: localhost\r\nx-order: ${id}\r\n`;
    const request = `${head}Content-Type: text/plain\r\nContent-Length: ${order.bodySize}\r\n\r\n`;
    socket.write((request + 'x'.repeat(order.bodySize)).repeat(order.requests));
    await sleep(order.clientDelay);
    clientSteps[order.client](socket);
    await (order === uneventful ? received || once(socket, 'data') : sleep(60));
    socket.destroy();
    const isWhole = /^HTTP\/1.1 (204|2\d\d[^]*(\r\n0\r\n\r\n|content-length: 2\r\n[^]*\r\n\r\nab)$)/i;
    if (order.requests === 1 && isWhole.test(received))
      assert(
        committed.has(order),
        `${framework.name}: a success with no commit for ${JSON.stringify(order)}`,
      );
  }
  await run(uneventful, 0);
  assert(committed.has(uneventful), `${framework.name}: nothing was served`);
  for (let first = 1; first <= count; first += 20)
    await Promise.all(sample.slice(first, first + 20).map((order, i) => run(order, first + i)));

  // A server that has stopped reading does not notice that its client has left.
  server.close().closeAllConnections();
  const stillOpen = () => [...open].filter(([scope]) => !scope.closed).map(([, order]) => order);
  for (let waited = 0; waited < 5000 && stillOpen().length > 0; waited += 10) await sleep(10);
  assert.deepEqual(stillOpen(), [], `${framework.name}: scopes stayed open: ${JSON.stringify(stillOpen())}`);
}
console.log('served');
