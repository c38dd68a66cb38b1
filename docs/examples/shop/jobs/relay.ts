import { setTimeout as sleep } from 'node:timers/promises';
import { Dependency, type DependencyConfigurator } from 'scopewire';
import type { Repository } from '../database/repository.js';
import type { OutboxMessage } from '../domain/models.js';
import type { OrderQueue } from './queue.js';

/**
 * Moves committed messages to the queue. A request that added the job itself could add it for an order
 * that then rolls back, or crash between the commit and the job.
 */
export async function relayOutbox(
  outbox: Repository<OutboxMessage> = Dependency(),
  queue: OrderQueue = Dependency(),
): Promise<number> {
  const messages = await outbox.find({}, { lock: 'skip', limit: 100 });
  for (const message of messages) {
    await queue.add(message);
    await outbox.delete(message.id);
  }
  return messages.length;
}

/** Each pass has its own scope, and so its own transaction. `close` lets the current one finish. */
export function startRelay(di: DependencyConfigurator) {
  let open = true;
  async function loop() {
    while (open) {
      const relayed = await di.run(relayOutbox).catch(console.error);
      if (!relayed) await sleep(250);
    }
  }
  const finished = loop();
  return {
    async close() {
      open = false;
      await finished;
    },
  };
}
