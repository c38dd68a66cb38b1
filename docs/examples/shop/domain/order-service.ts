import type { Repository } from '../database/repository.js';
import type { CatalogService } from './catalog-service.js';
import type { CustomerService } from './customer-service.js';
import { NotFound } from './errors.js';
import type { Mailer } from './mailer.js';
import type { Order, OrderLine, OutboxMessage } from './models.js';

type Item = Pick<OrderLine, 'productId' | 'quantity'>;

/** Serves requests and jobs alike. It never commits or rolls back: its scope does. */
export class OrderService {
  constructor(
    private readonly orders: Repository<Order>,
    private readonly lines: Repository<OrderLine>,
    private readonly outbox: Repository<OutboxMessage>,
    private readonly catalog: CatalogService,
    private readonly customers: CustomerService,
    private readonly mailer: Mailer,
  ) {}

  async place(customerId: number, items: Item[]) {
    const order = await this.orders.insert({ customerId, status: 'placed' });
    // Every order locks its products in the same sequence, so two orders cannot deadlock.
    for (const { productId, quantity } of items.toSorted((a, b) => a.productId - b.productId)) {
      const { priceCents } = await this.catalog.takeFromStock(productId, quantity);
      await this.lines.insert({ orderId: order.id, productId, quantity, priceCents });
    }
    await this.outbox.insert({ name: 'confirm-order', data: { orderId: order.id } });
    return this.#describe(order);
  }

  async get(customerId: number, id: number) {
    const order = await this.orders.findOne({ id, customerId });
    if (!order) throw new NotFound('order', id);
    return this.#describe(order);
  }

  /** A queue may deliver a job twice, so an order that is already confirmed is left alone. */
  async confirm(id: number): Promise<void> {
    const order = await this.orders.findOne({ id }, { lock: 'wait' });
    if (!order) throw new NotFound('order', id);
    if (order.status === 'confirmed') return;
    await this.orders.update(id, { status: 'confirmed' });
    const { email } = await this.customers.get(order.customerId);
    await this.mailer.send(email, `Order ${id} is confirmed.`);
  }

  async #describe({ id, status }: Order) {
    const lines = await this.lines.find({ orderId: id });
    const items = lines.map(({ productId, quantity, priceCents }) => ({ productId, quantity, priceCents }));
    const totalCents = items.reduce((sum, item) => sum + item.quantity * item.priceCents, 0);
    return { id, status, items, totalCents };
  }
}
