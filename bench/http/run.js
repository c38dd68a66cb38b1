// npm run bench:http -- [--node path] [--rounds 100] [--requests 1000] [--framework koa] [--route read]
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { startChild } from '../support/child.js';
import { load } from '../support/load.js';
import { interleave } from '../support/rounds.js';
import { ratioWithInterval, summarise } from '../support/statistics.js';
import { describeMachine, formatNumber, formatTable } from '../support/table.js';

const { values } = parseArgs({
  options: {
    node: { type: 'string', default: process.execPath },
    rounds: { type: 'string', default: '100' },
    requests: { type: 'string', default: '1000' },
    framework: { type: 'string', multiple: true, default: ['express', 'koa'] },
    route: { type: 'string', multiple: true, default: ['read', 'write'] },
  },
});
const [rounds, requests] = [Number(values.rounds), Number(values.requests)];
assert(Number.isInteger(rounds) && rounds > 0, '--rounds takes a whole number from 1.');
assert(Number.isInteger(requests) && requests >= 100, '--requests takes a whole number from 100.');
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

async function checkWork({ port, statusPort }, route) {
  for (let i = 0; i < 3; i++) assert.equal(await get(port, path), expectBody);
  const writes = route === 'write' ? 3 : 0;
  assert.deepEqual(JSON.parse(await get(statusPort, '/counts')), {
    opened: 3,
    closed: 3,
    begun: writes,
    committed: writes,
  });
}

const WARMUP_REQUESTS = 30_000;

/** Microseconds of the server's CPU time, on all its threads, for each of `amount` requests. */
async function cpuPerRequest({ port, statusPort }, amount) {
  const before = Number(await get(statusPort, '/cpu'));
  const { answers } = await load({ port, path, amount, expectBody });
  return (Number(await get(statusPort, '/cpu')) - before) / answers;
}

/** The servers stay up and take short turns, so that a change in the machine's speed falls on all alike. */
async function compare(framework, route) {
  const servers = new Map();
  try {
    for (const wiring of ['by hand', 'scopewire', 'ambient']) {
      const server = await startChild(new URL('server.js', import.meta.url), [framework, route, wiring], {
        execPath: values.node,
        env: { ...process.env, NODE_ENV: 'production' },
      });
      servers.set(wiring, server);
      await checkWork(server.value, route);
      await cpuPerRequest(server.value, WARMUP_REQUESTS);
    }
    const measure = (wiring) => cpuPerRequest(servers.get(wiring).value, requests);
    return await interleave([...servers.keys()], { rounds, measure });
  } finally {
    for (const server of servers.values()) await server.stop();
  }
}

const version = execFileSync(values.node, ['--version'], { encoding: 'utf8' }).trim();
console.log(`${describeMachine()}; servers on Node ${version}\n`);
const rows = [];
for (const framework of values.framework) {
  for (const route of values.route) {
    const samples = await compare(framework, route);
    const byHand = samples.get('by hand');
    const share = (wiring) => {
      const { median, low, high } = ratioWithInterval(byHand, samples.get(wiring));
      const [middle, from, to] = [median, low, high].map((part) => Math.round(part * 100));
      return `${middle}% (${from}–${to})`;
    };
    const time = `${formatNumber(summarise(byHand).median)} µs`;
    rows.push([`${framework}, ${route}`, time, share('scopewire'), share('ambient')]);
  }
}
console.log(formatTable([['Route', 'CPU time by hand', 'scopewire', 'With ambient'], ...rows]));
