import { Dependency, DependencyConfigurator, injected, optional } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { errorOf, gate, isPending, thrownBy, turn } from '../../support/core.js';

class Files {}

describe('injectProperties', () => {
  class Uploader {
    static injectProperties = { files: Files, metrics: optional('metrics') };
    files!: Files;
    metrics: unknown = 'default';
    filesAtInit?: Files;
    start() {
      this.filesAtInit = this.files;
    }
  }

  test('sets fields, async ones too, before init', async () => {
    const di = new DependencyConfigurator().addSingleton(Files, { useFactory: async () => new Files() });
    const uploader = await di.addTransient(Uploader, { init: 'start' }).resolve(Uploader);
    expect(uploader.filesAtInit).toBe(await di.resolve(Files));
  });

  test("keeps a field's default when an optional key has no provider", () => {
    const di = new DependencyConfigurator().addSingleton(Files).addTransient(Uploader);
    expect(di.resolveSync(Uploader).metrics).toBe('default');
  });

  test('is inherited', () => {
    class Images extends Uploader {}
    expect(
      new DependencyConfigurator().addSingleton(Files).addTransient(Images).resolveSync(Images).files,
    ).toBeInstanceOf(Files);
  });

  test('is held to the rules of the graph', async () => {
    const di = new DependencyConfigurator().addSingleton(Uploader);
    expect((await errorOf(di.validate())).errors).toMatchObject([{ path: ['Uploader', 'Files'] }]);
    expect((await errorOf(di.addScoped(Files).resolve(Uploader))).code).toBe('CAPTIVE_DEPENDENCY');
  });
});

describe('init', () => {
  class Cache {
    warm = false;
    files?: Files;
    async load(files = Dependency(Files)) {
      this.files = files;
    }
  }

  test('finishes before any consumer sees the instance', async () => {
    const warmed = gate();
    const di = new DependencyConfigurator();
    di.addSingleton(Cache, { init: (cache) => warmed.passed.then(() => (cache.warm = true)) });
    const first = di.resolve(Cache);
    await turn();
    expect(await isPending(di.resolve(Cache))).toBe(true);
    expect(thrownBy(() => di.resolveSync(Cache)).code).toBe('ASYNC_PROVIDER');
    warmed.open();
    expect((await first).warm).toBe(true);
  });

  test('keeps the graph synchronous when it is, and its result is ignored', () => {
    const di = new DependencyConfigurator().addSingleton(Cache, { init: (cache) => (cache.warm = true) });
    expect(di.resolveSync(Cache).warm).toBe(true);
  });

  test.each([
    ['a method', 'load' as const],
    ['a function with markers', (cache: Cache, files = Dependency(Files)) => cache.load(files)],
    ['an injected() function', injected([Files], (files: Files, cache: Cache) => cache.load(files))],
  ])('is injected as %s', async (_, init) => {
    const di = new DependencyConfigurator().addScoped(Files, { useFactory: async () => new Files() });
    const scope = di.addScoped(Cache, { init }).scope();
    expect((await scope.resolve(Cache)).files).toBe(await scope.resolve(Files));
    di.addSingleton(Cache, { init, override: true });
    expect((await errorOf(di.scope().resolve(Cache))).code).toBe('CAPTIVE_DEPENDENCY');
  });

  test('that fails is a failed build, and the half-made instance is still cleaned up', async () => {
    const [cause, dispose] = [new Error('cold'), vi.fn()];
    const init = vi.fn(async () => {}).mockRejectedValueOnce(cause);
    const di = new DependencyConfigurator().addSingleton(Cache, { init, dispose });
    expect(await errorOf(di.resolve(Cache))).toMatchObject({ code: 'PROVIDER_FAILED', cause });
    await di.resolve(Cache);
    await di.close();
    expect(dispose).toHaveBeenCalledTimes(2);
  });

  test('names a method that is not there', async () => {
    const di = new DependencyConfigurator().addSingleton<string>('cache', { useClass: Cache, init: 'laod' });
    expect((await errorOf(di.resolve('cache'))).message).toContain('laod');
  });
});
