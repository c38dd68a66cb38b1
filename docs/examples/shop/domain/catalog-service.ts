import type { Repository } from '../database/repository.js';
import { NotFound, OutOfStock } from './errors.js';
import type { Product } from './models.js';

export class CatalogService {
  constructor(private readonly products: Repository<Product>) {}

  list(): Promise<Product[]> {
    return this.products.find();
  }

  /** The row stays locked until the transaction ends, so no other process can sell the same item. */
  async takeFromStock(id: number, quantity: number): Promise<Product> {
    const product = await this.products.findOne({ id }, { lock: 'wait' });
    if (!product) throw new NotFound('product', id);
    if (product.stock < quantity) throw new OutOfStock(product, quantity);
    await this.products.update(id, { stock: product.stock - quantity });
    return product;
  }
}
