// One request builds 6 scoped and 2 transient objects on 3 singletons, with a diamond and an async cleanup.
// The route that writes adds a transaction. Nothing does I/O, so the wiring is as large a share as it can be.
export const counts = { opened: 0, closed: 0, begun: 0, committed: 0 };

export class Config {
  currency = 'EUR';
}

export class Clock {
  now = () => 1_700_000_000_000;
}

export class Pool {
  rows = new Map([['42', { id: '42', name: 'Ada' }]]);
}

export class RequestInfo {
  constructor(request) {
    this.url = request.url;
  }
}

export class Connection {
  constructor(pool) {
    this.pool = pool;
    counts.opened++;
  }

  async dispose() {
    counts.closed++;
  }
}

export class Transaction {
  constructor(connection) {
    this.connection = connection;
    counts.begun++;
  }

  async commit() {
    counts.committed++;
  }
}

export class Users {
  constructor(connection) {
    this.connection = connection;
  }

  async find(id) {
    return this.connection.pool.rows.get(id);
  }
}

export class Orders {
  constructor(connection) {
    this.connection = connection;
  }

  count() {
    return this.connection.pool.rows.size;
  }
}

export class Stamp {
  constructor(clock) {
    this.at = clock.now();
  }
}

export class Prices {
  constructor(config) {
    this.currency = config.currency;
  }
}

export class Accounts {
  constructor(users, orders, prices) {
    this.users = users;
    this.orders = orders;
    this.prices = prices;
  }

  async summary(id) {
    return { user: await this.users.find(id), orders: this.orders.count(), currency: this.prices.currency };
  }
}

export class Controller {
  constructor(accounts, info, stamp) {
    this.accounts = accounts;
    this.info = info;
    this.stamp = stamp;
  }

  async show(id) {
    return { summary: await this.accounts.summary(id), url: this.info.url, at: this.stamp.at };
  }
}
