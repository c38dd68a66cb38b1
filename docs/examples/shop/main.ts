import { closeOnSignal } from 'scopewire/node';
import { Config } from './config.js';
import { di } from './container.js';
import { useThrowawayDatabase } from './throwaway-database.js';
import { startServer, urlOf } from './http/server.js';
import { startRelay } from './jobs/relay.js';
import { startWorker } from './jobs/worker.js';

async function main(role: string | undefined) {
  if (role !== undefined && role !== 'api' && role !== 'worker') {
    throw new Error(`Unknown role "${role}". Give "api", "worker", or nothing to run both.`);
  }
  const throwaway = !process.env.DATABASE_URL;
  if (throwaway && role) {
    throw new Error(
      'Set DATABASE_URL: the API and the worker have to share a database. "npm start" prints one.',
    );
  }
  if (throwaway) useThrowawayDatabase(di);

  await di.start();
  const servers = role === 'worker' ? [] : [await startServer(di)];
  const workers = role === 'api' ? [] : [await startWorker(di), startRelay(di)];
  closeOnSignal(di, { servers, workers });

  if (throwaway)
    console.log(`Until this process ends: DATABASE_URL=${(await di.resolve(Config)).databaseUrl}`);
  if (workers.length > 0) console.log('The worker is waiting for jobs');
  for (const server of servers) console.log(`The API is listening on ${urlOf(server)}`);
}

try {
  await main(process.argv[2]);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  await di.close();
  process.exit(1);
}
