// Runs the application as one process and then as three, each time on an empty database, and compares the answers.
import { deepStrictEqual } from 'node:assert';
import { fileURLToPath } from 'node:url';
import { startPostgres } from '../support/postgres.js';
import { Cluster, type Started } from './cluster.js';
import { STAFF_TOKEN, tour, type Answer } from './tour.js';

async function run(startServers: (cluster: Cluster) => Promise<Started>): Promise<Answer[]> {
  await using postgres = await startPostgres();
  const cluster = new Cluster(fileURLToPath(new URL('.', import.meta.url)), {
    DATABASE_URL: postgres.url,
    STAFF_TOKEN,
  });
  try {
    await cluster.payments();
    return await tour((await startServers(cluster)).url);
  } finally {
    await cluster.stop();
  }
}

const monolith = await run((cluster) => cluster.serve('monolith.all', 'PORT'));
for (const { request, status, body } of monolith)
  console.log(`${request}\n  ${status} ${body.split('\n')[0]}`);

const split = await run(async (cluster) => {
  await cluster.serve('split.users', 'USERS_PORT');
  await cluster.serve('split.orders', 'ORDERS_PORT');
  return cluster.serve('split.gateway', 'PORT');
});
deepStrictEqual(split, monolith);
console.log(`\nThe gateway and two services gave the same ${split.length} answers as the monolith.`);
