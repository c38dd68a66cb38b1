import { DependencyConfigurator } from 'scopewire';
import { expect, test, vi } from 'vitest';

class Mailer {
  kind = 'real';
}
class Signup {
  static inject = [Mailer] as const;
  constructor(readonly mailer: Mailer) {}
}
const fake = { kind: 'fake' };
const configured = () => new DependencyConfigurator().addSingleton(Mailer).addSingleton(Signup);

test('a fork has singletons of its own, and closes on its own', async () => {
  const di = configured();
  const signup = di.resolveSync(Signup);
  const fork = di.fork();
  expect(fork.resolveSync(Signup).mailer).not.toBe(signup.mailer);
  await fork.close();
  expect(di.resolveSync(Signup)).toBe(signup);
});

test('overriding or configuring in it leaves the original alone', () => {
  const di = configured();
  const registered = di.fork().addSingleton(Mailer, { useValue: fake, override: true });
  const configuredFork = di.fork().configure(Mailer, () => fake);
  const overridden = di.fork();
  overridden.override(Mailer, { useValue: fake });
  const kinds = [registered, configuredFork, overridden, di].map(
    (each) => each.resolveSync(Signup).mailer.kind,
  );
  expect(kinds).toEqual(['fake', 'fake', 'fake', 'real']);
});

test('later changes to the original, or to what it includes, do not reach it', () => {
  const included = configured();
  const di = new DependencyConfigurator().include(included);
  const fork = di.fork();
  di.addSingleton('own', { useValue: 1 });
  included.addSingleton(Mailer, { useValue: fake, override: true });
  expect([fork.has('own'), fork.resolveSync(Mailer).kind]).toEqual([false, 'real']);
});

test('it keeps the options, hooks, order and module names', () => {
  const di = new DependencyConfigurator({ name: 'app', levels: ['job'], ambient: true }).addSingleton(
    'first',
    { useValue: 1 },
  );
  di.include(new DependencyConfigurator({ name: 'mail' }).addSingleton(Mailer)).configure(Mailer, () => fake);
  const fork = di.fork();
  expect([fork.name, fork.ambient, fork.scope().level, fork.resolveSync(Mailer)]).toEqual([
    'app',
    true,
    'job',
    fake,
  ]);
  expect(fork.providers()).toEqual(di.providers());
});

test('as in the original, its own registration may shadow an included one without override', () => {
  const fork = new DependencyConfigurator().include(configured()).fork();
  expect(fork.addSingleton(Mailer, { useValue: fake }).resolveSync(Signup).mailer).toBe(fake);
});

test('a registered value is shared, and only the original disposes of it', async () => {
  const dispose = vi.fn();
  const di = new DependencyConfigurator().addSingleton(Mailer, { useValue: fake, dispose });
  const fork = di.fork().fork();
  expect(fork.resolveSync(Mailer)).toBe(fake);
  await fork.close();
  expect(dispose).not.toHaveBeenCalled();
  await di.close();
  expect(dispose).toHaveBeenCalledOnce();
});

test('a fork made during an override keeps it, and can be overridden in turn', async () => {
  const di = configured();
  const override = di.override(Mailer, { useValue: fake });
  const fork = di.fork();
  await override.restore();
  expect(fork.resolveSync(Mailer)).toBe(fake);
  expect(fork.addSingleton(Mailer, { override: true }).resolveSync(Mailer).kind).toBe('real');
});
