import type { Request, Response } from 'express';
import { z } from 'zod';
import type { CustomerService } from '../domain/customer-service.js';

const SignUp = z.object({ email: z.email() });

export class CustomerController {
  constructor(private readonly customers: CustomerService) {}

  async signUp(request: Request, response: Response) {
    response.status(201).json(await this.customers.signUp(SignUp.parse(request.body).email));
  }
}
