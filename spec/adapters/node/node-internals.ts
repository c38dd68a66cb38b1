// Run on each Node release. It prints, for each thing that shutdown relies on and Node does not promise, whether it holds.
import { once } from 'node:events';
import { createServer, get, type RequestListener } from 'node:http';
import * as http2 from 'node:http2';
import { connect, type AddressInfo, type Server } from 'node:net';
import { buffer, text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGunzip } from 'node:zlib';
import { DependencyConfigurator } from 'scopewire';
import { shutdown } from 'scopewire/node';

const host = '127.0.0.1';
const stop = (server: Server) =>
  shutdown(new DependencyConfigurator(), { servers: [server], timeout: 10_000 });

async function listen<S extends Server>(server: S) {
  await once(server.listen(0, host), 'listening');
  return { server, port: (server.address() as AddressInfo).port };
}
const serve = (listener?: RequestListener) => listen(createServer({ keepAliveTimeout: 600_000 }, listener));

const checks = {
  async 'closes a connection that never sent a byte'() {
    const { server, port } = await serve();
    const socket = connect(port, host).on('error', () => {});
    await once(server, 'connection');
    await stop(server);
    return (await text(socket)) === '';
  },

  async 'closes a connection whose request was destroyed and answered'() {
    const { server, port } = await serve((req, res) => {
      pipeline(req, createGunzip()).catch(() => res.writeHead(400).end());
    });
    const socket = connect(port, host).on('error', () => {});
    socket.write('POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000\r\n\r\nnot gzip');
    const [answer] = await once(socket, 'data');
    await stop(server);
    return String(answer).startsWith('HTTP/1.1 400');
  },

  async 'asks the client of a running request to close'() {
    const { server, port } = await serve();
    const request = get({ host, port, headers: { connection: 'keep-alive' } });
    const [, res] = await once(server, 'request');
    const stopped = stop(server);
    res.end();
    const [[response]] = await Promise.all([once(request, 'response'), stopped]);
    return response.headers.connection === 'close';
  },

  async 'lets a response that has ended be flushed'() {
    const body = Buffer.alloc(32 * 1024 * 1024);
    const { server, port } = await serve((_req, res) => res.end(body));
    const [response] = await once(get({ host, port }), 'response');
    const [received] = await Promise.all([sleep(60).then(() => buffer(response)), stop(server)]);
    return received.length === body.length;
  },

  async 'closes an idle HTTP/2 session, and lets a busy one finish'() {
    const { server, port } = await listen(http2.createServer());
    const idle = http2.connect(`http://${host}:${port}`);
    await once(server, 'session');
    const request = http2.connect(`http://${host}:${port}`).request();
    const [stream] = await once(server, 'stream');
    const stopped = stop(server);
    await Promise.race([once(idle, 'close'), stopped]);
    stream.end('whole');
    const [body] = await Promise.all([text(request), stopped]);
    return body === 'whole';
  },
};

const results: Record<string, unknown> = {};
for (const [name, check] of Object.entries(checks)) results[name] = await check().catch(String);
console.log(JSON.stringify(results));
// Node 24 can deadlock in `process.exit()`, so that is called only if a failed check has left a server open.
setTimeout(() => process.exit(), 5000).unref();
