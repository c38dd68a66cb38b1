import assert from 'node:assert/strict';
import { DependencyConfigurator, generic, typeArg, value } from 'scopewire';
import { nanosecondsPerOperation } from '../support/timing.js';

class Order {}
class Customer {}
class Transaction {}

class Repository {
  constructor(model, transaction) {
    this.model = model;
    this.transaction = transaction;
  }
}

class OrderRepository {
  constructor(model, transaction) {
    this.model = model;
    this.transaction = transaction;
  }
}

class CustomerRepository {
  constructor(model, transaction) {
    this.model = model;
    this.transaction = transaction;
  }
}

class Checkout {
  constructor(orders, customers) {
    this.orders = orders;
    this.customers = customers;
  }
}

/** Opens a scope, builds a service on two repositories, and closes. */
async function measure(di, repositories, options) {
  di.addScoped(Transaction).addScoped(Checkout, { inject: repositories });
  let checkout;
  const run = async (count) => {
    for (let index = 0; index < count; index++) {
      const scope = di.scope();
      checkout = scope.resolveSync(Checkout);
      await scope.close();
    }
  };
  const verify = async () => {
    const earlier = checkout;
    await run(1);
    const { orders, customers } = checkout;
    assert.deepEqual([orders.model, customers.model], [Order, Customer]);
    assert.ok(orders.transaction instanceof Transaction);
    assert.equal(orders.transaction, customers.transaction);
    assert.notEqual(orders.transaction, earlier?.orders.transaction);
  };
  await verify();
  const time = await nanosecondsPerOperation(run, options);
  await verify();
  return time;
}

export function plainClasses(options) {
  const di = new DependencyConfigurator()
    .addScoped(OrderRepository, { inject: [value(Order), Transaction] })
    .addScoped(CustomerRepository, { inject: [value(Customer), Transaction] });
  return measure(di, [OrderRepository, CustomerRepository], options);
}

export function closedGenerics(options) {
  const di = new DependencyConfigurator().addScoped(Repository, { inject: [typeArg(0), Transaction] });
  return measure(di, [generic(Repository, Order), generic(Repository, Customer)], options);
}
