import {
  all,
  Dependency,
  DependencyConfigurator,
  generic,
  named,
  token,
  typeArg,
  value,
  withArgs,
} from 'scopewire';
import { expect, test } from 'vitest';
import { errorOf } from '../../support/core.js';

class Connection {
  constructor(readonly url: string) {}
}

test('the factory is cleaned up after what it made, with the same owner', async () => {
  const log: string[] = [];
  class Connector {
    create = () => new Connection('db');
    dispose = () => log.push('factory');
  }
  const di = new DependencyConfigurator().addScoped(Connection, {
    useFactoryClass: Connector,
    dispose: () => log.push('connection'),
  });
  await di.run((connection = Dependency(Connection)) => connection);
  expect(log).toEqual(['connection', 'factory']);
});

test('one class may serve several keys, with a list for each', () => {
  class Connector {
    constructor(readonly url: string) {}
    create() {
      return new Connection(this.url);
    }
  }
  const di = new DependencyConfigurator();
  for (const url of ['primary', 'replica'])
    di.addSingleton(named(Connection, url), { useFactoryClass: Connector, inject: [value(url)] });
  expect(di.resolveSync(all(Connection))).toEqual([{ url: 'primary' }, { url: 'replica' }]);
  expect(di.has(Connector)).toBe(false);
});

test('it gets the type arguments of an open generic, and create() may have markers', async () => {
  class Connector {
    static inject = [typeArg<string>(0)] as const;
    constructor(readonly database: string) {}
    async create(host = Dependency<string>('host')) {
      return new Connection(`${host}/${this.database}`);
    }
  }
  const Open = token<Connection>('Open');
  const di = new DependencyConfigurator()
    .addSingleton('host', { useFactory: async () => 'db' })
    .addSingleton(Open, { useFactoryClass: Connector });
  await di.start();
  expect((await di.resolve(generic(Open, 'users'))).url).toBe('db/users');
});

test("a singleton's create() cannot take something scoped with a marker", async () => {
  class Connector {
    async create(url = Dependency<string>('url')) {
      return new Connection(url);
    }
  }
  const di = new DependencyConfigurator().addScoped('url', { useFactory: () => 'of one request' });
  di.addSingleton(Connection, { useFactoryClass: Connector });
  expect((await errorOf(di.scope().resolve(Connection))).code).toBe('CAPTIVE_DEPENDENCY');
});

test('create() gets the arguments of withArgs', () => {
  class Connector {
    create(url = 'default') {
      return new Connection(url);
    }
  }
  const di = new DependencyConfigurator().addTransient(Connection, { useFactoryClass: Connector });
  expect(di.resolveSync(withArgs(Connection, 'given')).url).toBe('given');
});
