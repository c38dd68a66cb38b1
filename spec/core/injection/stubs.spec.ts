// A stub on a prototype works as it does with no container.
import { Dependency, DependencyConfigurator } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { coldAndHot } from '../../support/core.js';

function classes() {
  class Mailer {
    async send(to: string, host = Dependency<string>('host')) {
      return `${to} by ${host}`;
    }
    async plain() {
      return 'real';
    }
  }
  class Child extends Mailer {}
  const configured = () =>
    new DependencyConfigurator({ strict: true })
      .addScoped('host', { useFactory: async () => 'smtp' })
      .addScoped(Mailer)
      .addScoped(Child)
      .addScoped('made', { useFactory: () => new Mailer() })
      .addSingleton('single', { useClass: Mailer });
  return { Mailer, Child, configured };
}

describe.each(['Mailer', 'Child', 'made', 'single'])('an instance of %s', (name) => {
  function setUp() {
    const { configured, ...types } = classes();
    const build = (di = configured()) =>
      di.scope().resolveSync<InstanceType<typeof types.Mailer>>(types[name] ?? name);
    return { prototype: types.Mailer.prototype, configured, build };
  }

  test('follows a stub and its removal, whenever and wherever it was built', async () => {
    const { prototype, configured, build } = setUp();
    const di = configured();
    await coldAndHot(async () => {
      const before = build(di);
      expect(await before.send('Ada')).toBe('Ada by smtp');
      const stub = vi.spyOn(prototype, 'send').mockResolvedValue('stubbed');
      const mailers = [before, build(di), build()];
      for (const mailer of mailers) expect(await mailer.send('Ada')).toBe('stubbed');
      expect(stub.mock.calls).toEqual([['Ada'], ['Ada'], ['Ada']]);
      expect(stub.mock.contexts.every((self, at) => self === mailers[at])).toBe(true);
      stub.mockRestore();
      for (const mailer of mailers) expect(await mailer.send('Ada')).toBe('Ada by smtp');
    });
  });

  test('is injected after a stub that came before any container', async () => {
    const { prototype, build } = setUp();
    const stub = vi.spyOn(prototype, 'send').mockResolvedValue('stubbed');
    const mailer = build();
    expect(await mailer.send('Ada')).toBe('stubbed');
    stub.mockRestore();
    expect([await mailer.send('Ada'), await build().send('Ada')]).toEqual(['Ada by smtp', 'Ada by smtp']);
  });

  test('is injected through a spy, which sees each call once after the first', async () => {
    const { prototype, configured, build } = setUp();
    const [di, spy] = [configured(), vi.spyOn(prototype, 'send')];
    expect(await build(di).send('Ada')).toBe('Ada by smtp');
    await coldAndHot(async () => {
      spy.mockClear();
      expect(await build(di).send('Ada')).toBe('Ada by smtp');
      expect(spy.mock.calls.map(([to]) => to)).toEqual(['Ada']);
    });
  });

  test('follows a stub that is assigned, and builds nothing for it', async () => {
    const { prototype, configured, build } = setUp();
    const di = configured();
    await coldAndHot(() => build(di).send('Ada'));
    prototype.send = async (to) => `stubbed for ${to}`;
    const mailer = build(di);
    const observer = vi.fn();
    di.observe(observer);
    expect(await mailer.send('Ada')).toBe('stubbed for Ada');
    expect(observer).not.toHaveBeenCalled();
  });

  test('takes a stub of its own, and is injected again afterwards', async () => {
    const mailer = setUp().build();
    const stub = vi.spyOn(mailer, 'send').mockResolvedValue('stubbed');
    expect(await mailer.send('Ada')).toBe('stubbed');
    stub.mockRestore();
    expect(await mailer.send('Ada')).toBe('Ada by smtp');
  });

  test('follows a stub of a method with no marker', async () => {
    const { prototype, build } = setUp();
    const mailer = build();
    vi.spyOn(prototype, 'plain').mockResolvedValue('stubbed');
    expect(await mailer.plain()).toBe('stubbed');
  });
});

test('a stub on a subclass leaves its base alone', async () => {
  const { Mailer, Child, configured } = classes();
  const scope = configured().scope();
  const [base, child] = [scope.resolveSync(Mailer), scope.resolveSync(Child)];
  const stub = vi.spyOn(Child.prototype, 'send').mockResolvedValue('stubbed');
  expect([await base.send('Ada'), await child.send('Ada')]).toEqual(['Ada by smtp', 'stubbed']);
  stub.mockRestore();
  expect(await child.send('Ada')).toBe('Ada by smtp');
});
