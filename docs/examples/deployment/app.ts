import type { Pool } from 'pg';
import { DependencyConfigurator } from 'scopewire';
import { pgTransaction } from 'scopewire/database';
import { ServiceRegistry } from 'scopewire/deploy';
import * as z from 'zod';
import { bearerAuth } from './bearer-auth.js';
import { connect, migrate, Transaction } from './database.js';
import { Orders, ordersTable, type OrderDependencies } from './orders.js';
import { Users, usersTable } from './users.js';

const di = new DependencyConfigurator({ strict: true });
di.addScoped(Transaction, pgTransaction<Pool>('orders-db'));

const id = z.coerce.number().pipe(z.int32().positive());

export const registry = new ServiceRegistry(di, { strict: true })
  .addMiddlewareType('bearer-auth', bearerAuth, { config: z.object({ token: z.string().min(8) }) })
  .addServiceType('postgres', {
    config: z.object({ dsn: z.string(), size: z.coerce.number().int().positive() }),
    create: (_deps, config) => connect(config),
    dispose: (pool) => pool.end(),
  })
  .addServiceType('users', {
    class: Users,
    expose: ['list', 'get', 'create'],
    dependsOn: ['db:users-db'],
    async create({ db }: { db: Pool }) {
      await migrate(db, usersTable);
      return new Users(db);
    },
    inputs: {
      get: z.object({ id }),
      create: z.object({ name: z.string().min(1), email: z.email() }),
    },
  })
  .addServiceType('orders', {
    class: Orders,
    expose: ['list', 'get', 'create'],
    dependsOn: ['db:orders-db', 'customers:user-service', 'payments'],
    async create(deps: OrderDependencies) {
      await migrate(deps.db, ordersTable);
      return new Orders(deps);
    },
    inputs: {
      list: z.object({ userId: id }),
      get: z.object({ id }),
      create: z.object({ userId: id, item: z.string().min(1), cents: z.int32().positive() }),
    },
  })
  .addServiceType('payment-provider', { methods: ['charge'] });
