import type { Product } from './models.js';

export class NotFound extends Error {
  constructor(what: string, id: number) {
    super(`There is no ${what} ${id}.`);
  }
}

export class OutOfStock extends Error {
  constructor(product: Product, wanted: number) {
    super(`${product.name}: ${wanted} wanted, ${product.stock} in stock.`);
  }
}
