// The process under test. It reports its counts when asked, and once more as it exits.
import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { closeOnSignal } from '../../lib/adapters/node.js';
import { apps, unreadSockets, type Framework } from './apps.js';
import type { Sample } from './plan.js';
import { counts, di, fault } from './services.js';

function sample(): Sample {
  gc!();
  gc!();
  return { ...counts, heapBytes: process.memoryUsage().heapUsed };
}

/** The clients have finished, but the scopes of their last requests may still be closing. */
async function sampleAtRest() {
  // They would count as a leak. Those of the last round are left for the shutdown to end.
  for (const socket of unreadSockets.splice(0)) socket.destroy();
  const deadline = Date.now() + 5000;
  do await sleep(50);
  while (counts.opened !== counts.closed && Date.now() < deadline);
  process.send!({ sample: sample() });
}

const server = createServer(apps[process.argv[2] as Framework]());
// Long, so that no connection expires between rounds, and the shutdown has idle ones to end.
server.keepAliveTimeout = 600_000;
await di.start();
await once(server.listen(0, '127.0.0.1'), 'listening');

process.once('SIGTERM', () => {
  counts.openAtSignal = counts.opened - counts.closed;
  if (fault === 'no-drain') process.exit(0);
});
closeOnSignal(di, { servers: [server], timeout: 15_000 });

process.on('exit', () => writeSync(1, JSON.stringify(sample())));
process.on('message', () => void sampleAtRest());
process.on('disconnect', () => process.exit(1));
process.channel!.unref();
process.send!({ port: (server.address() as AddressInfo).port });
