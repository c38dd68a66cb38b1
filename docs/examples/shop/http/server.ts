import { once } from 'node:events';
import type { Server } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import express from 'express';
import { Dependency, type DependencyConfigurator } from 'scopewire';
import { handler, requestScope } from 'scopewire/express';
import { Config } from '../config.js';
import type { CatalogService } from '../domain/catalog-service.js';
import { CustomerController } from './customer-controller.js';
import { sendError } from './errors.js';
import { OrderController } from './order-controller.js';

async function listProducts(catalog: CatalogService = Dependency()) {
  return catalog.list();
}

export function createApp(di: DependencyConfigurator) {
  return express()
    .use(requestScope(di), express.json())
    .get('/products', handler(listProducts))
    .post('/customers', handler(CustomerController, 'signUp'))
    .post('/orders', handler(OrderController, 'place'))
    .get('/orders/:id', handler(OrderController, 'show'))
    .use(sendError);
}

export async function startServer(di: DependencyConfigurator) {
  const { host, port } = await di.resolve(Config);
  const server = createApp(di).listen(port, host);
  await once(server, 'listening');
  return server;
}

export function urlOf(server: Server): string {
  const { address, port } = server.address() as AddressInfo;
  return `http://${isIPv6(address) ? `[${address}]` : address}:${port}`;
}
