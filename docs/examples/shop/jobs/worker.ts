import { UnrecoverableError, type Job } from 'bullmq';
import { Dependency, type DependencyConfigurator } from 'scopewire';
import { jobProcessor } from 'scopewire/bullmq';
import { Config } from '../config.js';
import { NotFound } from '../domain/errors.js';
import type { OutboxMessage } from '../domain/models.js';
import type { OrderService } from '../domain/order-service.js';
import { connectionOf, QUEUE_NAME, Worker } from './queue.js';

async function confirmOrder(job: Job<OutboxMessage['data']>, orders: OrderService = Dependency()) {
  try {
    await orders.confirm(job.data.orderId);
  } catch (error) {
    // No retry will make a missing order appear.
    throw error instanceof NotFound ? new UnrecoverableError(error.message) : error;
  }
}

export function createProcessor(di: DependencyConfigurator) {
  return jobProcessor(di, confirmOrder);
}

export async function startWorker(di: DependencyConfigurator) {
  const connection = connectionOf(await di.resolve(Config));
  const worker = new Worker(QUEUE_NAME, createProcessor(di), { connection, concurrency: 4 });
  worker.on('failed', (job, error) => console.error(`Job ${job?.id} failed: ${error.message}`));
  worker.on('error', (error) => console.error(`Worker: ${error.message}`));
  await worker.waitUntilReady();
  return worker;
}
