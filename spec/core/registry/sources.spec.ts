import { Dependency, DependencyConfigurator, injected, lazy, token, value } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, thrownBy } from '../../support/core.js';

const Greeting = token<string>('Greeting');
const Name = token<string>('Name');
const configured = () => new DependencyConfigurator().addSingleton(Name, { useValue: 'Ada' });

test.each([
  ['sync', (name: string) => `Hello, ${name}`],
  ['async', async (name: string) => `Hello, ${name}`],
  ['promise-returning', (name: string) => Promise.resolve(`Hello, ${name}`)],
])('useFactory is called with the inject list (%s)', async (_, useFactory) => {
  const di = configured().addTransient(Greeting, { inject: [Name], useFactory });
  expect([await di.resolve(Greeting), await di.resolve(Greeting)]).toEqual(['Hello, Ada', 'Hello, Ada']);
});

test('a factory may name its dependencies with markers, or with injected()', async () => {
  const di = new DependencyConfigurator().addSingleton(Name, { useFactory: async () => 'Ada' });
  di.addSingleton(Greeting, { useFactory: (name = Dependency(Name)) => `Hello, ${name}` });
  di.addSingleton('loud', { useFactory: injected([Greeting], (greeting: string) => `${greeting}!`) });
  expect(await di.resolve('loud')).toBe('Hello, Ada!');
});

test('useGenerator gives what a sync generator yields, without waiting', () => {
  const di = configured().addSingleton(Greeting, {
    inject: [Name],
    *useGenerator(name) {
      yield `Hello, ${name}`;
    },
  });
  expect(di.resolveSync(Greeting)).toBe('Hello, Ada');
});

test('a generator may name its dependencies with markers', async () => {
  const di = new DependencyConfigurator().addScoped(Name, { useFactory: async () => 'Ada' });
  di.addScoped(Greeting, {
    async *useGenerator(name = Dependency(Name)) {
      yield `Hello, ${name}`;
    },
  });
  expect(await di.scope().resolve(Greeting)).toBe('Hello, Ada');
});

test.each([function* () {}, async function* () {}])(
  'a generator that never yields is an error',
  async (useGenerator) => {
    const error = await errorOf(configured().addSingleton(Greeting, { useGenerator }).resolve(Greeting));
    expect(error).toMatchObject({ code: 'INVALID_PROVIDER', path: ['Greeting'] });
  },
);

test('useValue is the very object, and a function is not called', () => {
  const callback = vi.fn();
  expect(configured().addSingleton('callback', { useValue: callback }).resolveSync('callback')).toBe(
    callback,
  );
  expect(callback).not.toHaveBeenCalled();
});

test.each(['addScoped', 'addTransient'] as const)('useValue is refused by %s', (add) => {
  expect(thrownBy(() => configured()[add](Greeting, { useValue: 'Hello' })).message).toContain(
    'addSingleton',
  );
});

test('addInstance registers an object under its class', () => {
  class Settings {}
  const settings = new Settings();
  expect(configured().addInstance(settings).resolveSync(Settings)).toBe(settings);
  expect(thrownBy(() => configured().addInstance({})).message).toContain('useValue');
});

describe('useFactoryClass', () => {
  class Greeter {
    static inject = [Name] as const;
    #name: string;
    constructor(name: string) {
      this.#name = name;
    }
    async create() {
      return `Hello, ${this.#name}`;
    }
  }

  test('injects the class and calls create()', async () => {
    expect(await configured().addSingleton(Greeting, { useFactoryClass: Greeter }).resolve(Greeting)).toBe(
      'Hello, Ada',
    );
  });

  test('gives the inject option to the constructor', async () => {
    const di = configured().addSingleton(Greeting, { useFactoryClass: Greeter, inject: [value('Grace')] });
    expect(await di.resolve(Greeting)).toBe('Hello, Grace');
  });

  test('is seen by validate', async () => {
    const di = new DependencyConfigurator().addSingleton(Greeting, { useFactoryClass: Greeter });
    expect((await errorOf(di.validate())).errors).toMatchObject([{ code: 'MISSING_PROVIDER' }]);
  });
});

describe('useMethod', () => {
  class Phrases {
    #word = 'Hello';
    async greet(name: string) {
      return `${this.#word}, ${name}`;
    }
    async marked(name = Dependency(Name)) {
      return this.greet(name);
    }
  }

  test('calls a method of another service, with the inject list or its markers', async () => {
    const di = configured().addSingleton(Phrases);
    di.addSingleton(Greeting, { useMethod: [Phrases, 'greet'], inject: [Name] });
    di.addSingleton('marked', { useMethod: [Phrases, 'marked'] });
    expect([await di.resolve(Greeting), await di.resolve('marked')]).toEqual(['Hello, Ada', 'Hello, Ada']);
  });

  test('takes one member of a config object, falsy or not', () => {
    const Config = token<{ port: number; host: string }>('Config');
    const di = configured().addSingleton(Config, { useValue: { port: 0, host: 'db' } });
    di.addSingleton('port', { useMethod: [Config, 'port'] }).addSingleton('host', {
      useMethod: [Config, 'host'],
    });
    expect([di.resolveSync('port'), di.resolveSync('host')]).toEqual([0, 'db']);
  });

  test('names a member that is not there', async () => {
    const di = configured().addSingleton('config', { useValue: {} });
    di.addSingleton('port', { useMethod: ['config', 'prot'] });
    expect((await errorOf(di.resolve('port'))).message).toContain('prot');
  });

  test('cannot capture a scoped owner', async () => {
    const di = configured()
      .addScoped(Phrases)
      .addSingleton(Greeting, { useMethod: [Phrases, 'marked'] });
    expect((await errorOf(di.scope().resolve(Greeting))).code).toBe('CAPTIVE_DEPENDENCY');
  });
});

describe('useImport', () => {
  class Mailer {
    static inject = [Name] as const;
    constructor(readonly sender: string) {}
  }

  test('loads the class on first use, once, and injects it', async () => {
    const useImport = vi.fn(async () => Mailer);
    const di = configured().addTransient(Mailer, { useImport });
    expect(di.has(Mailer)).toBe(true);
    expect(useImport).not.toHaveBeenCalled();
    expect(await Promise.all([di.resolve(Mailer), di.resolve(Mailer)])).toEqual([
      { sender: 'Ada' },
      { sender: 'Ada' },
    ]);
    expect(di.resolveSync(Mailer).sender).toBe('Ada');
    expect(useImport).toHaveBeenCalledOnce();
  });

  test('is async until it has loaded', () => {
    const di = configured().addSingleton(Mailer, { useImport: async () => Mailer });
    expect(thrownBy(() => di.resolveSync(Mailer)).code).toBe('ASYNC_PROVIDER');
  });

  test('tries again after a load that failed', async () => {
    const cause = new Error('no such module');
    const useImport = vi.fn(async () => Mailer).mockRejectedValueOnce(cause);
    const di = configured().addSingleton(Mailer, { useImport });
    expect(await errorOf(di.resolve(Mailer))).toMatchObject({ code: 'PROVIDER_FAILED', cause });
    expect(await di.resolve(Mailer)).toBeInstanceOf(Mailer);
  });

  test('refuses a module in place of a class', async () => {
    // @ts-expect-error: the `.then` that picks the export is missing
    const di = configured().addSingleton(Mailer, { useImport: async () => ({ Mailer }) });
    expect((await errorOf(di.resolve(Mailer))).message).toContain('Pick the class out of the module');
  });

  test('holds the loaded class to the lifetime rules, in resolve and in validate', async () => {
    const create = () =>
      new DependencyConfigurator()
        .addScoped(Name, { useFactory: () => 'Ada' })
        .addSingleton(Mailer, { useImport: async () => Mailer });
    expect((await errorOf(create().scope().resolve(Mailer))).code).toBe('CAPTIVE_DEPENDENCY');
    expect((await errorOf(create().validate())).errors).toMatchObject([{ code: 'CAPTIVE_DEPENDENCY' }]);
  });

  test('serves a marker and a lazy handle', async () => {
    const create = () => configured().addScoped(Mailer, { useImport: async () => Mailer });
    expect(await create().run((mailer = Dependency(Mailer)) => mailer.sender)).toBe('Ada');
    expect((await create().scope().resolveSync(lazy(Mailer)).get()).sender).toBe('Ada');
  });
});
