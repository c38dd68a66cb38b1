import type { Pool } from 'pg';
import { Dependency } from 'scopewire';
import { ServiceError } from 'scopewire/deploy';
import { Transaction } from './database.js';
import type { Users } from './users.js';

export interface Order {
  id: number;
  userId: number;
  item: string;
  cents: number;
}

export interface Payments {
  charge(input: { reference: string; email: string; cents: number }): Promise<{ id: number }>;
}

export interface OrderDependencies {
  db: Pool;
  /** The real service or a client for it: the deployment file decides, and this class cannot tell. */
  customers: Pick<Users, 'get'>;
  payments: Payments;
}

export const ordersTable = `create table if not exists orders (
  id serial primary key, "userId" integer not null, item text not null, cents integer not null)`;

export class Orders {
  readonly #deps: OrderDependencies;

  constructor(deps: OrderDependencies) {
    this.#deps = deps;
  }

  async list({ userId }: { userId: number }): Promise<Order[]> {
    await this.#deps.customers.get({ id: userId });
    return (
      await this.#deps.db.query<Order>('select * from orders where "userId" = $1 order by id', [userId])
    ).rows;
  }

  async get({ id }: { id: number }): Promise<Order & { customer: string }> {
    const [order] = (await this.#deps.db.query<Order>('select * from orders where id = $1', [id])).rows;
    if (!order) throw new ServiceError(404, 'ORDER_NOT_FOUND', `There is no order ${id}.`);
    const customer = await this.#deps.customers.get({ id: order.userId });
    return { ...order, customer: customer.name };
  }

  /** A declined payment throws, which rolls the order back. */
  async create(
    { userId, item, cents }: Omit<Order, 'id'>,
    tx = Dependency(Transaction),
  ): Promise<Order & { chargeId: number }> {
    const { email } = await this.#deps.customers.get({ id: userId });
    const sql = 'insert into orders ("userId", item, cents) values ($1, $2, $3) returning *';
    const order = (await tx.query<Order>(sql, [userId, item, cents])).rows[0]!;
    const charge = await this.#deps.payments.charge({ reference: `order-${order.id}`, email, cents });
    return { ...order, chargeId: charge.id };
  }
}
