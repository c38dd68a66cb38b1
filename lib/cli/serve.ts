import { once } from 'node:events';
import { runDeploymentCommand, type Invocation } from './deployment-command.js';

/** `scopewire serve`. Returns the exit code once the server has shut down. */
export function run(args: string[]): Promise<number> {
  return runDeploymentCommand(args, {
    name: 'serve',
    about: 'Runs one server of a deployment, until SIGINT or SIGTERM.',
    runs: true,
    action: serve,
  });
}

async function serve({ registry, plans }: Invocation): Promise<number> {
  const plan = plans[0]!;
  const running = await registry.runtime.start(plan, registry.di, {});
  for (const [index, { addr, address }] of plan.listeners.entries()) {
    // An address is shown as it was written. Only a port that the system chose is news.
    const chosen =
      'port' in address && address.port === 0 ? `, port ${running.urls[index]!.split(':').at(-1)}` : '';
    console.log(`${running.name} is listening on ${addr.written ?? addr.text}${chosen}`);
  }
  if (plan.listeners.length === 0) console.log(`${running.name} has no "addr", so it listens on nothing.`);

  process.exitCode = 0;
  await once(process, 'beforeExit');
  // A signal has closed it, and reported any failure, unless there was no listener to keep the process alive.
  if (!registry.di.root.closed) await running.close();
  return Number(process.exitCode);
}
