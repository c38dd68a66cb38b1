import { startChild } from '../support/child.js';
import { requestsPerSecond } from '../support/load.js';
import { interleave } from '../support/rounds.js';
import { ratioTable } from '../support/table.js';

const expectBody = '{"status":"success","data":{"id":"7","name":"Ada"}}';
const requests = {
  'GET /users/7': { path: '/users/7' },
  'POST /users': {
    path: '/users',
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: '{"name":"Ada"}',
  },
};

/** A generated route against the same route on plain Express. */
export async function compareRoutes({ rounds, seconds }) {
  const tables = [];
  for (const [title, request] of Object.entries(requests)) {
    const measure = async (kind) => {
      const server = await startChild(new URL('server.js', import.meta.url), [kind]);
      try {
        return await requestsPerSecond({
          port: server.value,
          seconds,
          warmupSeconds: seconds,
          expectBody,
          ...request,
        });
      } finally {
        await server.stop();
      }
    };
    const samples = await interleave(['by hand', 'generated', 'by hand, tuned'], { rounds, measure });
    tables.push(ratioTable(samples, { baseline: 'by hand', unit: 'req/s', title }));
  }
  return tables.join('\n\n');
}
