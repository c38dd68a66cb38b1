// What the HTTP adapters take for granted of Node, beyond its documentation. docs/http.md has the list.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, IncomingMessage, ServerResponse, type RequestListener } from 'node:http';
import { connect, Socket, type AddressInfo } from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import express from 'express';
import { DependencyConfigurator } from 'scopewire';
import { handler, requestScope, scopeOf } from 'scopewire/express';
import { makeRoom } from '../../../../lib/adapters/express/make-room.js';

const pair = () => new ServerResponse(new IncomingMessage(new Socket()));

async function connectTo(listener: RequestListener) {
  const server = createServer(listener).unref();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return connect((server.address() as AddressInfo).port, '127.0.0.1');
}

// An implicit head is written by way of the response's own `writeHead`.
for (const send of ['write', 'end', 'flushHeaders'] as const) {
  const res = pair();
  const writeHead = res.writeHead.bind(res);
  const heads: number[] = [];
  res.writeHead = (status: number) => (heads.push(status), writeHead(status));
  res[send]('a');
  assert.deepEqual(heads, [200], `${send} does not call writeHead`);
}

// `writeHead` assigns `statusCode` before it reads the headers.
{
  const socket = await connectTo((_req, res) => {
    const removeCookie = () => res.removeHeader('set-cookie');
    Object.defineProperty(res, 'statusCode', { get: () => 200, set: removeCookie });
    res.setHeader('set-cookie', 'session=Ada').end();
  });
  socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
  assert.doesNotMatch(String(await once(socket, 'data')), /set-cookie/);
  socket.destroy();
}

// `headersSent` and `writableEnded` are getters of a prototype, which Node does not consult before it sends.
{
  const socket = await connectTo((_req, res) => {
    for (const name of ['headersSent', 'writableEnded']) {
      assert(name in res && !Object.hasOwn(res, name), `${name} is not inherited`);
      Object.defineProperty(res, name, { value: true });
    }
    res.end('sent');
  });
  socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
  assert.match(String(await once(socket, 'data')), /^HTTP\/1.1 200[^]*sent$/);
  socket.destroy();
}

// `client` is the connection of a request, even once a failed `pipeline` has taken its `socket`.
{
  const { req } = pair();
  const { socket } = req;
  await pipeline(req, new PassThrough().destroy()).catch(() => {});
  assert.equal(Reflect.get(req, 'client'), socket);
}

// Before Node 24, deleting `complete` and `sendDate` makes hash tables of the two, and changes no value.
{
  // oxlint-disable-next-line typescript/no-implied-eval -- only V8's own syntax can tell
  const isHashTable = new Function('object', 'return !%HasFastProperties(object)');
  const res = pair();
  for (const [target, name] of [
    [res.req, 'complete'],
    [res, 'sendDate'],
  ] as [object, never][]) {
    const before = Object.getOwnPropertyDescriptors(
      Object.setPrototypeOf(target, Object.create(Object.getPrototypeOf(target))),
    );
    makeRoom(target, name);
    assert.equal(isHashTable(target), Number.parseInt(process.versions.node) < 24);
    assert.deepEqual(Object.getOwnPropertyDescriptors(target), before);
  }
}

// `pipeline` gives up on a pipelined response that was closed while it waited its turn.
{
  const scopes: { closed: boolean }[] = [];
  const app = express().use(requestScope(new DependencyConfigurator()));
  app.use(
    handler(async (req, res) => {
      const scope = scopeOf(req);
      if (scopes.push(scope) === 2) socket.destroy();
      await once(scope.signal, 'abort').then(() => sleep(20));
      await pipeline(Readable.from(['a']), res).catch(() => {});
    }),
  );
  const socket = await connectTo(app);
  socket.write('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(2));
  const closed = () => scopes.filter((scope) => scope.closed).length;
  for (let waited = 0; waited < 5000 && closed() < 2; waited += 10) await sleep(10);
  assert.equal(closed(), 2);
}
console.log('held');
