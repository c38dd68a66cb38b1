import { once } from 'node:events';
import { shutdown } from 'scopewire/node';
import { di } from '../container.js';
import { useThrowawayDatabase } from '../throwaway-database.js';
import { createApp, urlOf } from '../http/server.js';
import { tour } from './tour.js';

console.log(`Starting the shop on ${process.env.DATABASE_URL ? 'DATABASE_URL' : 'a throwaway PostgreSQL'}`);
if (!process.env.DATABASE_URL) useThrowawayDatabase(di);
await di.start();

const server = createApp(di).listen(0, '127.0.0.1');
try {
  await once(server, 'listening');
  await tour(di, urlOf(server));
} finally {
  console.log('\nShutting down');
  di.observe((event) => {
    if (event.type === 'cleaned' && event.lifetime === 'singleton') console.log(`  closed ${event.name}`);
  });
  await shutdown(di, { servers: [server] });
}
