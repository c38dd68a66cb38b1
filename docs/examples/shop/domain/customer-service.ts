import { createHash, randomBytes } from 'node:crypto';
import type { Repository } from '../database/repository.js';
import { NotFound } from './errors.js';
import type { Customer } from './models.js';

const hash = (apiKey: string) => createHash('sha256').update(apiKey).digest('hex');

export class CustomerService {
  constructor(private readonly customers: Repository<Customer>) {}

  /** The key is shown this once. Only its hash is stored. */
  async signUp(email: string) {
    const apiKey = randomBytes(24).toString('base64url');
    const { id } = await this.customers.insert({ email, keyHash: hash(apiKey) });
    return { id, email, apiKey };
  }

  withKey(apiKey: string): Promise<Customer | undefined> {
    return this.customers.findOne({ keyHash: hash(apiKey) });
  }

  async get(id: number): Promise<Customer> {
    const customer = await this.customers.findOne({ id });
    if (!customer) throw new NotFound('customer', id);
    return customer;
  }
}
