export class Customer {
  declare id: number;
  declare email: string;
  declare keyHash: string;
}

export class Product {
  declare id: number;
  declare name: string;
  declare priceCents: number;
  declare stock: number;
}

export class Order {
  declare id: number;
  declare customerId: number;
  declare status: 'placed' | 'confirmed';
}

export class OrderLine {
  declare id: number;
  declare orderId: number;
  declare productId: number;
  declare quantity: number;
  /** The price of one, when the order was placed. */
  declare priceCents: number;
}

/** A job that is waiting to be handed to the queue. */
export class OutboxMessage {
  declare id: number;
  declare name: 'confirm-order';
  declare data: { orderId: number };
}
