import { once } from 'node:events';
import { createServer } from 'node:http';
import { DependencyConfigurator } from 'scopewire';
import { serve, ServiceRegistry } from 'scopewire/deploy';
import { formatTable } from '../support/table.js';

/** How many connections a publisher sees for a number of remote calls. */
export async function countConnections({ calls }) {
  const rows = [['Calls at a time', 'Remote calls', 'Connections opened']];
  for (const concurrency of [1, 16])
    rows.push([concurrency, ...(await count(calls, concurrency))].map(String));
  return formatTable(rows);
}

async function count(calls, concurrency) {
  let [answered, connections] = [0, 0];
  const publisher = createServer((_request, response) =>
    response.end(`{"status":"success","data":${++answered}}`),
  );
  publisher.on('connection', () => connections++);
  await once(publisher.listen(0, '127.0.0.1'), 'listening');

  const registry = new ServiceRegistry(new DependencyConfigurator()).addServiceType('users', {
    methods: ['get'],
  });
  const env = { USERS_PORT: String(publisher.address().port) };
  const caller = await serve(registry, new URL('deploy.yaml', import.meta.url), 'split.caller', {
    signals: false,
    env,
  });
  const users = await registry.di.resolve('user-service');
  let started = 0;
  const work = async () => {
    while (started++ < calls) await users.get({ id: started });
  };
  await Promise.all(Array.from({ length: concurrency }, work));
  await caller.close();
  publisher.close();
  return [answered, connections];
}
