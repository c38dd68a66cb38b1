// npm run bench:http -- [--node path] [--rounds 31] [--seconds 0.5] [--framework koa] [--route read]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { startChild } from '../support/child.js';
import { requestsPerSecond } from '../support/load.js';
import { interleave } from '../support/rounds.js';
import { describeMachine, ratioTable } from '../support/table.js';

const { values } = parseArgs({
  options: {
    node: { type: 'string', default: process.execPath },
    rounds: { type: 'string', default: '31' },
    seconds: { type: 'string', default: '0.5' },
    framework: { type: 'string', multiple: true, default: ['express', 'koa'] },
    route: { type: 'string', multiple: true, default: ['read', 'write'] },
  },
});
const [rounds, seconds] = [Number(values.rounds), Number(values.seconds)];
assert(
  Number.isInteger(rounds) && rounds > 0 && seconds > 0,
  '--rounds and --seconds take positive numbers.',
);
assert(
  values.framework.every((name) => ['express', 'koa'].includes(name)),
  '--framework is express or koa.',
);
assert(
  values.route.every((name) => ['read', 'write'].includes(name)),
  '--route is read or write.',
);

const path = '/users/42';
const expectBody = JSON.stringify({
  summary: { user: { id: '42', name: 'Ada' }, orders: 1, currency: 'EUR' },
  url: path,
  at: 1_700_000_000_000,
});

const get = (port, at) => fetch(`http://127.0.0.1:${port}${at}`).then((response) => response.text());

async function checkWork({ port, countsPort }, route) {
  for (let i = 0; i < 3; i++) assert.equal(await get(port, path), expectBody);
  const writes = route === 'write' ? 3 : 0;
  assert.deepEqual(JSON.parse(await get(countsPort, '/')), {
    opened: 3,
    closed: 3,
    begun: writes,
    committed: writes,
  });
}

const WARMUP_SECONDS = 4;

/** The servers stay up and take short turns, so that a change in the machine's speed falls on all alike. */
async function compare(framework, route) {
  const servers = new Map();
  const load = (wiring, duration) =>
    requestsPerSecond({
      port: servers.get(wiring).value.port,
      path,
      seconds: duration,
      warmupSeconds: 0,
      expectBody,
    });
  try {
    for (const wiring of ['by hand', 'scopewire', 'ambient']) {
      const server = await startChild(new URL('server.js', import.meta.url), [framework, route, wiring], {
        execPath: values.node,
        env: { ...process.env, NODE_ENV: 'production' },
      });
      servers.set(wiring, server);
      await checkWork(server.value, route);
      await load(wiring, WARMUP_SECONDS);
    }
    return await interleave([...servers.keys()], { rounds, measure: (wiring) => load(wiring, seconds) });
  } finally {
    for (const server of servers.values()) await server.stop();
  }
}

const version = execFileSync(values.node, ['--version'], { encoding: 'utf8' }).trim();
console.log(`${describeMachine()}; servers on Node ${version}\n`);
for (const framework of values.framework) {
  for (const route of values.route) {
    const samples = await compare(framework, route);
    console.log(
      `${ratioTable(samples, { baseline: 'by hand', unit: 'req/s', title: `${framework}, ${route}` })}\n`,
    );
  }
}
