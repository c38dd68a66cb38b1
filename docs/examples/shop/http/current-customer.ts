import type { Request } from 'express';
import type { CustomerService } from '../domain/customer-service.js';
import { Unauthorized } from './errors.js';

/** Whoever sent this request. A controller that takes it cannot be built for a stranger. */
export class CurrentCustomer {
  constructor(readonly id: number) {}
}

export async function authenticate(request: Request, customers: CustomerService): Promise<CurrentCustomer> {
  const apiKey = request.get('authorization')?.match(/^Bearer (.+)$/i)?.[1];
  const customer = apiKey && (await customers.withKey(apiKey));
  if (!customer) throw new Unauthorized();
  return new CurrentCustomer(customer.id);
}
