import {
  all,
  Dependency,
  DependencyConfigurator,
  generic,
  lazy,
  named,
  optional,
  Scope,
  token,
} from 'scopewire';
import { describe, expect, test } from 'vitest';
import { aggregateOf, thrownBy, turn } from '../../support/core.js';

class Mailer {
  closed = 0;
  constructor(readonly kind = 'real') {}
  dispose() {
    this.closed++;
  }
}
class Signup {
  static inject = [Mailer] as const;
  closed = 0;
  constructor(readonly mailer: Mailer) {}
  dispose() {
    this.closed++;
  }
}
class Clock {}
const fake = (kind = 'fake') => ({ useFactory: () => new Mailer(kind) });
const configured = () =>
  new DependencyConfigurator().addSingleton(Mailer).addSingleton(Signup).addSingleton(Clock);

test('singletons built on it are rebuilt for the while, and afterwards all is as before', async () => {
  const di = configured();
  const [before, clock] = [di.resolveSync(Signup), di.resolveSync(Clock)];
  let during: Signup;
  {
    await using _ = di.override(Mailer, fake());
    during = di.resolveSync(Signup);
    expect(during.mailer.kind).toBe('fake');
    expect(di.resolveSync(Clock)).toBe(clock);
  }
  expect(di.resolveSync(Signup)).toBe(before);
  expect([during.closed, during.mailer.closed, before.closed, before.mailer.closed]).toEqual([1, 1, 0, 0]);
  await di.close();
  expect([during.closed, during.mailer.closed, before.closed, before.mailer.closed]).toEqual([1, 1, 1, 1]);
});

test('of the singletons first built during it, only those on the replacement are dropped', async () => {
  const di = configured();
  const override = di.override(Mailer, fake());
  const [signup, clock] = [di.resolveSync(Signup), di.resolveSync(Clock)];
  await Promise.all([override.restore(), override.restore()]);
  expect([signup.closed, di.resolveSync(Signup).mailer.kind]).toEqual([1, 'real']);
  expect(di.resolveSync(Clock)).toBe(clock);
});

describe('a singleton is rebuilt if it took the provider', () => {
  const Holder = token<{ mailer: Mailer }>('Holder');
  const hold = (mailer: Mailer) => ({ mailer });

  test.each<[string, (di: DependencyConfigurator) => unknown]>([
    [
      'through a transient and an alias',
      (di) =>
        di
          .addAlias('alias', Mailer)
          .addTransient('via', { inject: ['alias'], useFactory: (same) => [same] })
          .addSingleton(Holder, { inject: ['via'], useFactory: (via) => hold((via as Mailer[])[0]!) }),
    ],
    [
      'through all',
      (di) => di.addSingleton(Holder, { inject: [all(Mailer)], useFactory: (mailers) => hold(mailers[0]!) }),
    ],
    [
      'through lazy',
      (di) =>
        di.addSingleton(Holder, { inject: [lazy(Mailer)], useFactory: (mailer) => hold(mailer.getSync()) }),
    ],
    [
      'with a marker',
      (di) => di.addSingleton(Holder, { useFactory: (mailer = Dependency(Mailer)) => hold(mailer) }),
    ],
    [
      'from its Scope',
      (di) =>
        di.addSingleton(Holder, {
          inject: [Scope],
          useFactory: (root) => turn().then(() => hold(root.resolveSync(Mailer))),
        }),
    ],
    [
      'from the configurator',
      (di) => di.addSingleton(Holder, { useFactory: () => hold(di.resolveSync(Mailer)) }),
    ],
    [
      'from the configurator, after an await',
      (di) => di.addSingleton(Holder, { useFactory: () => turn().then(() => hold(di.resolveSync(Mailer))) }),
    ],
    [
      'in its init',
      (di) =>
        di.addSingleton(Holder, {
          useFactory: () => hold(new Mailer('none')),
          init: (holder, mailer = Dependency(Mailer)) => (holder.mailer = mailer),
        }),
    ],
  ])('%s', async (_, register) => {
    const di = configured();
    register(di);
    di.resolveSync(Mailer);
    const before = await di.resolve(Holder);
    const override = di.override(Mailer, fake());
    expect((await di.resolve(Holder)).mailer.kind).toBe('fake');
    await override.restore();
    expect(await di.resolve(Holder)).toBe(before);
  });
});

test('overrides nest', async () => {
  const di = configured();
  await using _outer = di.override(Mailer, fake('outer'));
  const outer = di.resolveSync(Signup);
  {
    await using _inner = di.override(Mailer, fake('inner'));
    expect(di.resolveSync(Signup).mailer.kind).toBe('inner');
  }
  expect(di.resolveSync(Signup)).toBe(outer);
  expect(outer.mailer).toMatchObject({ kind: 'outer', closed: 0 });
});

test('overrides may end in any order', async () => {
  const di = configured();
  const before = di.resolveSync(Signup);
  const [outer, inner] = [di.override(Mailer, fake('outer')), di.override(Mailer, fake('inner'))];
  await outer.restore();
  expect(di.resolveSync(Signup).mailer.kind).toBe('inner');
  await inner.restore();
  expect(di.resolveSync(Signup)).toBe(before);
});

test('functions and methods that were resolved earlier follow it', async () => {
  const di = configured();
  const kind = await di.resolve((mailer = Dependency(Mailer)) => mailer.kind);
  const kinds = [await kind()];
  const override = di.override(Mailer, fake());
  kinds.push(await kind());
  await override.restore();
  expect([...kinds, await kind()]).toEqual(['real', 'fake', 'real']);
});

test('the replacement keeps the lifetime and level', async () => {
  const di = new DependencyConfigurator().addScoped(Mailer, { level: 'request' });
  await using _ = di.override(Mailer, fake());
  const request = di.scope();
  expect(request.scope().resolveSync(Mailer)).toBe(request.resolveSync(Mailer));
  expect(di.scope().resolveSync(Mailer)).not.toBe(request.resolveSync(Mailer));
});

test("the replacement of an alias has its target's lifetime", async () => {
  const di = configured().addAlias('alias', Mailer);
  await using _ = di.override('alias', fake());
  expect(di.resolveSync('alias')).toBe(di.resolveSync('alias'));
  expect(di.resolveSync(Mailer).kind).toBe('real');
});

test('a value may replace a scoped provider or a scope value', async () => {
  const mailer = new Mailer('fake');
  const di = new DependencyConfigurator().addScoped(Mailer).addScopeValue('user');
  await using _mailer = di.override(Mailer, { useValue: mailer });
  const user = di.override('user', { useValue: 'tester' });
  expect(await di.run((given = Dependency(Mailer)) => given)).toMatchObject({ kind: 'fake', closed: 0 });
  expect(di.scope().provide('user', 'real').resolveSync('user')).toBe('tester');
  await user.restore();
  expect(di.scope().provide('user', 'real').resolveSync('user')).toBe('real');
});

test('it may replace an open generic, or one closed form', async () => {
  const Store = token<Mailer>('Store');
  const di = new DependencyConfigurator().addSingleton(Store, fake('real'));
  const kinds = () => ['a', 'b'].map((name) => di.resolveSync(generic(Store, name)).kind);
  expect(kinds()).toEqual(['real', 'real']);
  const open = di.override(Store, fake('open'));
  const closed = di.override(generic(Store, 'a'), fake('closed'));
  expect(kinds()).toEqual(['closed', 'open']);
  await closed.restore();
  await open.restore();
  expect(kinds()).toEqual(['real', 'real']);
});

test('a key with no provider is an error, unless a lifetime is given', async () => {
  const di = new DependencyConfigurator().addSingleton('kind', {
    inject: [optional(Mailer)],
    useFactory: (mailer) => mailer?.kind,
  });
  expect(thrownBy(() => di.override(Mailer, fake())).code).toBe('MISSING_PROVIDER');
  expect(di.resolveSync('kind')).toBeUndefined();
  const override = di.override(Mailer, { ...fake(), lifetime: 'singleton' });
  expect(di.resolveSync('kind')).toBe('fake');
  await override.restore();
  expect([di.resolveSync('kind'), di.has(Mailer)]).toEqual([undefined, false]);
});

test('a construction that is under way when it begins or ends stays on its side', async () => {
  const di = configured().addSingleton(Signup, {
    inject: [Mailer],
    useFactory: (mailer) => turn().then(() => new Signup(mailer)),
    override: true,
  });
  const before = di.resolve(Signup);
  const override = di.override(Mailer, fake());
  const during = di.resolve(Signup);
  await override.restore();
  expect(await during).toMatchObject({ closed: 1, mailer: { kind: 'fake', closed: 1 } });
  expect(await di.resolve(Signup)).toBe(await before);
  expect(await before).toMatchObject({ closed: 0, mailer: { kind: 'real' } });
});

test('closing during it cleans up both sides, once', async () => {
  const di = configured();
  const before = di.resolveSync(Mailer);
  const override = di.override(Mailer, fake());
  const during = di.resolveSync(Mailer);
  await di.close();
  await override.restore();
  expect([before.closed, during.closed]).toEqual([1, 1]);
});

test('a failing cleanup is reported, and all is put back nonetheless', async () => {
  const di = configured();
  const override = di.override(Mailer, { ...fake(), dispose: () => JSON.parse('{') });
  di.resolveSync(Mailer);
  await aggregateOf(override.restore());
  expect(di.resolveSync(Mailer).kind).toBe('real');
});

test('a singleton that was set aside does not come back on a dependency that was reset meanwhile', async () => {
  const di = configured().addSingleton(Signup, {
    inject: [Mailer, Clock],
    useFactory: (mailer, _clock) => new Signup(mailer),
    override: true,
  });
  const before = di.resolveSync(Signup);
  const override = di.override(Clock, { useValue: new Clock() });
  await di.reset(Mailer);
  await override.restore();
  expect([di.resolveSync(Signup).mailer.closed, before.closed]).toEqual([0, 1]);
});

test("a fake's factory that returns a real singleton does not get it cleaned up", async () => {
  const di = configured().addSingleton(named(Mailer, 'backup'));
  const real = di.resolveSync(Mailer);
  const override = di.override(Mailer, { useFactory: () => real });
  di.resolveSync(Signup);
  await override.restore();
  expect(real.closed).toBe(0);
});
