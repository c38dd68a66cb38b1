import { all, Dependency, DependencyConfigurator, generic, token } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { errorOf, turn } from '../../support/core.js';

class Mailer {
  steps: string[] = [];
}

test('hooks run in order, once for each instance, whether added before or after the provider', async () => {
  const di = new DependencyConfigurator().configure(Mailer, async (mailer) => {
    await turn();
    mailer.steps.push('first');
  });
  di.addScoped(Mailer, { init: (mailer) => mailer.steps.push('init') });
  di.configure(Mailer, (mailer) => void mailer.steps.push('second'));
  for (const scope of [di.scope(), di.scope()]) {
    await scope.resolve(Mailer);
    expect((await scope.resolve(Mailer)).steps).toEqual(['init', 'first', 'second']);
  }
});

test('a hook may replace the instance, for later hooks, aliases and consumers', () => {
  const Word = token<string>('Word');
  const di = new DependencyConfigurator().addSingleton(Word, { useValue: 'a' }).addAlias('alias', Word);
  di.configure(Word, (word) => `(${word})`).configure(Word, (word) => `[${word}]`);
  expect([di.resolveSync(Word), di.resolveSync('alias')]).toEqual(['[(a)]', '[(a)]']);
});

test('a wrapped instance is still cleaned up, once', async () => {
  const dispose = vi.fn();
  const di = new DependencyConfigurator()
    .addScoped(Mailer, { dispose })
    .configure(Mailer, () => new Mailer());
  await di.run((mailer = Dependency(Mailer)) => mailer);
  expect(dispose).toHaveBeenCalledOnce();
});

test('an instance behind a Proxy is disposed once', async () => {
  const dispose = vi.fn();
  const Socket = token<{ dispose(): void }>('Socket');
  const di = new DependencyConfigurator().addScoped(Socket, { useFactory: () => ({ dispose }) });
  await di.configure(Socket, (socket) => new Proxy(socket, {})).run((socket = Dependency(Socket)) => socket);
  expect(dispose).toHaveBeenCalledOnce();
});

test('a hook on an open generic applies to every closed form, and one on a closed form to that alone', () => {
  const Queue = token<string[]>('Queue');
  const di = new DependencyConfigurator().addSingleton(Queue, { useFactory: () => [] });
  di.addSingleton(generic(Queue, 'own'), { useFactory: () => ['own'] });
  di.configure(Queue, (queue) => [...queue, 'open']).configure(generic(Queue, 'mail'), (queue) => [
    ...queue,
    'mail',
  ]);
  expect(['mail', 'jobs', 'own'].map((name) => di.resolveSync(generic(Queue, name)))).toEqual([
    ['open', 'mail'],
    ['open'],
    ['own', 'open'],
  ]);
});

test('a hook on an alias runs once for each instance of its target', () => {
  const Alias = token<Mailer>('Alias');
  const hook = vi.fn(() => new Mailer());
  const di = new DependencyConfigurator().addSingleton(Mailer).addAlias(Alias, Mailer).configure(Alias, hook);
  expect(di.resolveSync(Alias)).toBe(di.scope().resolveSync(Alias));
  expect(hook).toHaveBeenCalledOnce();
});

test('a hook is injected', async () => {
  const di = new DependencyConfigurator()
    .addSingleton(Mailer)
    .addSingleton('step', { useFactory: async () => 'signed' });
  di.configure(Mailer, (mailer, step = Dependency<string>('step')) => void mailer.steps.push(step));
  expect((await di.resolve(Mailer)).steps).toEqual(['signed']);
});

test('a hook that throws fails the build', async () => {
  const cause = new Error('no');
  const di = new DependencyConfigurator().addSingleton(Mailer).configure(Mailer, () => Promise.reject(cause));
  expect(await errorOf(di.resolve(Mailer))).toMatchObject({
    code: 'PROVIDER_FAILED',
    cause,
    path: ['Mailer'],
  });
});

test('validate reports a hook whose key has no provider', async () => {
  const di = new DependencyConfigurator().configure(Mailer, () => {});
  expect((await errorOf(di.validate())).errors).toMatchObject([{ code: 'MISSING_PROVIDER' }]);
});

test('a hook applies to each multi registration', () => {
  const Word = token<string>('Word');
  const di = new DependencyConfigurator().configure(Word, (word) => `${word}!`);
  for (const useValue of ['a', 'b']) di.addSingleton(Word, { useValue, multi: true });
  expect(di.resolveSync(all(Word))).toEqual(['a!', 'b!']);
});

test('all has an instance once, as its hooked alias gives it or as it is', () => {
  class Smtp extends Mailer {}
  const di = new DependencyConfigurator()
    .addSingleton(Smtp)
    .addAlias(Mailer, Smtp)
    .configure(Mailer, () => {});
  expect(di.resolveSync(all(Mailer))).toHaveLength(1);
});

test("a wrapper's marked methods are injected too", async () => {
  class Signing extends Mailer {
    async signature(signature = Dependency<string>('signature')) {
      return signature;
    }
  }
  const di = new DependencyConfigurator().addSingleton('signature', { useValue: 'Ada' });
  di.addSingleton(Signing).configure(Signing, () => new Signing());
  expect(await di.resolveSync(Signing).signature()).toBe('Ada');
});

test('a hook may take a scoped dependency only for a provider that may', async () => {
  const di = new DependencyConfigurator().addSingleton(Mailer).addScoped('tx', { useFactory: () => 1 });
  di.configure(Mailer, (mailer, _tx = Dependency('tx')) => mailer);
  expect((await errorOf(di.scope().resolve(Mailer))).code).toBe('CAPTIVE_DEPENDENCY');
});
