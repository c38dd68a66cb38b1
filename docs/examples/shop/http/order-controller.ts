import type { Request, Response } from 'express';
import { z } from 'zod';
import type { OrderService } from '../domain/order-service.js';
import type { CurrentCustomer } from './current-customer.js';

const Id = z.int32().positive();
const Params = z.object({ id: z.coerce.number().pipe(Id) });
const NewOrder = z.object({
  items: z
    .array(z.object({ productId: Id, quantity: z.int32().positive() }))
    .min(1)
    .max(100)
    .refine((items) => new Set(items.map((item) => item.productId)).size === items.length, {
      error: 'List each product once',
    }),
});

export class OrderController {
  constructor(
    private readonly orders: OrderService,
    private readonly customer: CurrentCustomer,
  ) {}

  async place(request: Request, response: Response) {
    const order = await this.orders.place(this.customer.id, NewOrder.parse(request.body).items);
    // The client sees this only once the transaction has committed.
    response.status(201).location(`/orders/${order.id}`).json(order);
  }

  async show(request: Request) {
    return this.orders.get(this.customer.id, Params.parse(request.params).id);
  }
}
