import { createPostgresBackend, withBackend, type JobsOptions } from 'bullmq';
import type { Config } from '../config.js';
import type { OutboxMessage } from '../domain/models.js';

/** BullMQ keeps its jobs in the shop's database, in a schema of its own. */
export const { Queue, Worker } = withBackend(createPostgresBackend);
export const QUEUE_NAME = 'orders';
export const connectionOf = (config: Config) => ({ connectionString: config.databaseUrl, migrate: true });

const defaultJobOptions: JobsOptions = {
  attempts: 5,
  backoff: { type: 'exponential', delay: 1000 },
  removeOnComplete: 1000,
};

export class OrderQueue {
  readonly #queue;

  constructor(config: Config) {
    this.#queue = new Queue(QUEUE_NAME, { connection: connectionOf(config), defaultJobOptions });
    this.#queue.on('error', (error) => console.error(`Queue: ${error.message}`));
  }

  /** The job takes its id from the message, so BullMQ ignores a message that is handed over twice. */
  async add({ id, name, data }: OutboxMessage): Promise<void> {
    await this.#queue.add(name, data, { jobId: `outbox-${id}` });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#queue.close();
  }
}
