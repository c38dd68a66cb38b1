// Uses what compilers and minifiers rewrite: parameter defaults, fields, #private state, generators, `await using`.
import { Dependency, DependencyConfigurator, generic, injected, token, type Type, typeArg } from 'scopewire';

export async function runApplication() {
  const log: string[] = [];
  const Currency = token<string>('Currency');

  class User {
    email = '';
  }
  class Order {
    total = 0;
  }
  const tables = new Map<Type, string>().set(User, 'users').set(Order, 'orders');
  class Pool {
    async [Symbol.asyncDispose]() {
      log.push('end the pool');
    }
  }
  class Transaction {
    constructor(readonly id: number) {}
  }
  class Repository<T> {
    static inject = [typeArg(0), Transaction] as const;
    readonly #table: string;
    constructor(
      model: Type<T>,
      private readonly tx: Transaction,
    ) {
      this.#table = tables.get(model)!;
    }
    save(row: string) {
      log.push(`save ${row} to ${this.#table} in ${this.tx.id}`);
    }
    dispose() {
      log.push(`drop ${this.#table}`);
    }
  }
  class Checkout {
    #placed = 0;
    async place(
      price: number,
      currency = Dependency(Currency),
      orders = Dependency(generic(Repository, Order)),
    ) {
      orders.save(`${price} ${currency}`);
      return ++this.#placed;
    }
  }

  let transactions = 0;
  async function* begin(_pool: Pool) {
    const tx = new Transaction(++transactions);
    try {
      yield tx;
    } catch (error) {
      log.push(`roll back ${tx.id}: ${(error as Error).message}`);
    } finally {
      log.push(`release ${tx.id}`);
    }
  }

  async function signUp(name: string, users = Dependency(generic(Repository, User))) {
    users.save(name);
    if (name === 'nobody') throw new Error('refused');
  }

  {
    await using di = new DependencyConfigurator()
      .addSingleton(Pool, { useFactory: async () => new Pool() })
      .addSingleton(Currency, { useFactory: async () => '€' })
      .addScoped(Transaction, {
        inject: [Pool],
        useGenerator: begin,
        commit: (tx) => log.push(`commit ${tx.id}`),
      })
      .addScoped(Repository)
      .addScoped(Checkout);

    await di.run(signUp, 'Ada');
    await di.run(signUp, 'nobody').catch((error: Error) => log.push(`caught ${error.message}`));
    const buy = injected([Checkout], async (checkout, price: number) => checkout.place(price));
    log.push(`placed ${await di.run(buy, 5)}`);
  }
  return log;
}
