import { Pool } from 'pg';
import { DependencyConfigurator, generic, token, typeArg } from 'scopewire';
import { ExpressRequest } from 'scopewire/express';
import { Config } from './config.js';
import { openPool } from './database/pool.js';
import { Repository } from './database/repository.js';
import { beginTransaction, Transaction } from './database/transaction.js';
import { CatalogService } from './domain/catalog-service.js';
import { CustomerService } from './domain/customer-service.js';
import { ConsoleMailer, type Mailer } from './domain/mailer.js';
import { Customer, Order, OrderLine, OutboxMessage, Product } from './domain/models.js';
import { OrderService } from './domain/order-service.js';
import { authenticate, CurrentCustomer } from './http/current-customer.js';
import { CustomerController } from './http/customer-controller.js';
import { OrderController } from './http/order-controller.js';
import { OrderQueue } from './jobs/queue.js';

const Mailer = token<Mailer>('Mailer');

// Registering builds nothing, so `scopewire check` and `scopewire graph` can load this file with no database.
export const di = new DependencyConfigurator({ name: 'shop' })
  // One for the process.
  .addSingleton(Config, { useFactory: () => new Config(process.env) })
  .addSingleton(Pool, { inject: [Config], useGenerator: openPool })
  .addSingleton(OrderQueue, { inject: [Config] })
  .addSingleton(Mailer, { useClass: ConsoleMailer })

  // One for each request or job.
  .addScoped(Transaction, {
    inject: [Pool],
    useGenerator: beginTransaction,
    commit: (transaction) => transaction.commit(),
  })
  .addScoped(Repository, { inject: [typeArg(0), Transaction] })
  .addScoped(CatalogService, { inject: [generic(Repository<Product>, Product)] })
  .addScoped(CustomerService, { inject: [generic(Repository<Customer>, Customer)] })
  .addScoped(OrderService, {
    inject: [
      generic(Repository<Order>, Order),
      generic(Repository<OrderLine>, OrderLine),
      generic(Repository<OutboxMessage>, OutboxMessage),
      CatalogService,
      CustomerService,
      Mailer,
    ],
  })

  // Requests only.
  .addScopeValue(ExpressRequest)
  .addScoped(CurrentCustomer, { inject: [ExpressRequest, CustomerService], useFactory: authenticate })
  .addScoped(CustomerController, { inject: [CustomerService] })
  .addScoped(OrderController, { inject: [OrderService, CurrentCustomer] });
