import { Dependency, DependencyConfigurator, generic, type Type, typeArg } from 'scopewire';
import { expect, test } from 'vitest';

class User {}
class Pool {}
class Transaction {
  log: string[] = [];
}
class Repository<T> {
  static inject = [typeArg(0), Transaction] as const;
  constructor(
    readonly model: Type<T>,
    readonly tx: Transaction,
  ) {}
}

test('a request builds, commits and cleans up, cold and hot alike', async () => {
  const di = new DependencyConfigurator();
  di.addSingleton(Pool, { useFactory: async () => new Pool() });
  di.addScoped(Transaction, {
    inject: [Pool],
    async *useGenerator() {
      const tx = new Transaction();
      yield tx;
      tx.log.push('released');
    },
    commit: (tx) => tx.log.push('committed'),
  });
  di.addScoped(Repository);
  async function rename(name: string, users = Dependency(generic(Repository, User))) {
    users.tx.log.push(`${users.model.name} ${name}`);
    return users.tx.log;
  }

  await di.validate();
  for (let request = 0; request < 40; request++) {
    expect(await di.run(rename, `#${request}`)).toEqual([`User #${request}`, 'committed', 'released']);
  }
  await di.close();
});
