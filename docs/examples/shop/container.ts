import type { Request } from 'express';
import { Pool } from 'pg';
import { DependencyConfigurator, keyOf } from 'scopewire';
import { pgTransaction } from 'scopewire/database';
import { ExpressRequest } from 'scopewire/express';
import { Config } from './config.js';
import { openPool } from './database/pool.js';
import { Repository } from './database/repository.js';
import type { Transaction } from './database/transaction.js';
import { CatalogService } from './domain/catalog-service.js';
import { CustomerService } from './domain/customer-service.js';
import { ConsoleMailer, type Mailer } from './domain/mailer.js';
import { OrderService } from './domain/order-service.js';
import { authenticate, CurrentCustomer } from './http/current-customer.js';
import { CustomerController } from './http/customer-controller.js';
import { OrderController } from './http/order-controller.js';
import { OrderQueue } from './jobs/queue.js';

// Dependencies are read from the parameter types, by `node --import scopewire/register`.
// Registering builds nothing, so `scopewire check` and `scopewire graph` can load this file with no database.
export const di = new DependencyConfigurator({ name: 'shop', strict: true })
  // One for the process.
  .addSingleton(Config, { useFactory: () => new Config(process.env) })
  .addSingleton(Pool, { useGenerator: openPool })
  .addSingleton(OrderQueue)
  .addSingleton(keyOf<Mailer>(), { useClass: ConsoleMailer })

  // One for each request or job.
  .addScoped(keyOf<Transaction>(), pgTransaction(Pool))
  .addScoped(Repository)
  .addScoped(CatalogService)
  .addScoped(CustomerService)
  .addScoped(OrderService)

  // Requests only.
  .addScopeValue(ExpressRequest)
  .addAlias(keyOf<Request>(), ExpressRequest)
  .addScoped(CurrentCustomer, { useFactory: authenticate })
  .addScoped(CustomerController)
  .addScoped(OrderController);
