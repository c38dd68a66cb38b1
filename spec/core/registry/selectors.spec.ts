import { Dependency, DependencyConfigurator, generic, token, typeArg } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { errorOf } from '../../support/core.js';

abstract class Storage {
  abstract readonly kind: string;
}
class Disk extends Storage {
  kind = 'disk';
}
class Cloud extends Storage {
  kind = 'cloud';
}
const Mode = token<string>('Mode');
const cases = { disk: { useClass: Disk }, cloud: { useClass: Cloud } };
const inMode = (mode: string) =>
  new DependencyConfigurator().addSingleton(Mode, { useFactory: async () => mode });

test('several keys switch together, by the value of a key', async () => {
  const di = inMode('cloud').addSingleton(Storage, { useSelector: { on: Mode, cases } });
  di.addSingleton('url', {
    useSelector: { on: Mode, cases: { disk: { useValue: 'file:' }, cloud: { useValue: 's3:' } } },
  });
  expect([(await di.resolve(Storage)).kind, await di.resolve('url')]).toEqual(['cloud', 's3:']);
});

test("a function's result may choose, and the function is injected", async () => {
  const on = async (mode = Dependency(Mode)) => mode.toLowerCase();
  expect(
    await inMode('DISK').addSingleton(Storage, { useSelector: { on, cases } }).resolve(Storage),
  ).toBeInstanceOf(Disk);
});

test('only the chosen case is built, and a key as a case shares its instance', async () => {
  const useFactory = vi.fn(() => new Cloud());
  const di = inMode('disk').addSingleton(Disk).addSingleton(Cloud, { useFactory });
  di.addSingleton(Storage, { useSelector: { on: Mode, cases: { disk: Disk, cloud: Cloud } } });
  expect(await di.resolve(Storage)).toBe(await di.resolve(Disk));
  expect(useFactory).not.toHaveBeenCalled();
});

test('start builds only the chosen case', async () => {
  const useFactory = vi.fn(() => new Cloud());
  await inMode('disk')
    .addSingleton(Storage, { useSelector: { on: Mode, cases: { ...cases, cloud: { useFactory } } } })
    .start();
  expect(useFactory).not.toHaveBeenCalled();
});

test.each(['tape', 'constructor', '__proto__'])(
  'the unknown case %s lists the known, or takes the default',
  async (mode) => {
    const di = inMode(mode).addSingleton(Storage, { useSelector: { on: Mode, cases } });
    expect((await errorOf(di.resolve(Storage))).message).toContain('disk, cloud');
    di.addSingleton('fallback', { useSelector: { on: Mode, cases, default: { useClass: Disk } } });
    expect(await di.resolve('fallback')).toBeInstanceOf(Disk);
  },
);

test('a scoped selector chooses for each scope, and its choice is cleaned up once', async () => {
  const dispose = vi.fn();
  const di = new DependencyConfigurator().addScopeValue(Mode);
  di.addScoped(Storage, {
    useSelector: { on: Mode, cases: { ...cases, disk: { useClass: Disk, dispose } } },
  });
  for (const mode of ['disk', 'cloud', 'disk']) {
    await using scope = di.scope().provide(Mode, mode);
    expect(scope.resolveSync(Storage).kind).toBe(mode);
  }
  expect(dispose).toHaveBeenCalledTimes(2);
});

test('validate checks the cases that are not chosen too', async () => {
  const di = inMode('disk').addSingleton(Disk).addScoped(Cloud);
  di.addSingleton(Storage, {
    useSelector: { on: Mode, cases: { disk: Disk, cloud: Cloud, tape: token<Storage>('Tape') } },
  });
  const { errors } = await errorOf(di.validate());
  expect(errors.map(({ code }) => code).toSorted()).toEqual(['CAPTIVE_DEPENDENCY', 'MISSING_PROVIDER']);
});

test('a case that leads back to the selector is a cycle', async () => {
  const di = inMode('disk').addSingleton(Disk, { inject: [Storage], useFactory: () => new Disk() });
  di.addSingleton(Storage, { useSelector: { on: Mode, cases: { disk: Disk } } });
  expect((await errorOf(di.resolve(Storage))).code).toBe('CYCLE');
});

test('a scoped selector leaves a singleton case to its owner', async () => {
  const dispose = vi.fn();
  const di = inMode('disk').addSingleton(Disk, { useFactory: () => Object.assign(new Disk(), { dispose }) });
  await di
    .addScoped(Storage, { useSelector: { on: Mode, cases: { disk: Disk } } })
    .run((storage = Dependency(Storage)) => storage);
  expect(dispose).not.toHaveBeenCalled();
});

test("the selector's own dispose, commit and init apply once to the chosen case", async () => {
  const log: string[] = [];
  const di = inMode('disk').addScoped(Storage, {
    useSelector: { on: Mode, cases },
    init: () => log.push('init'),
    commit: () => log.push('commit'),
    dispose: () => log.push('dispose'),
  });
  await di.run((storage = Dependency(Storage)) => storage);
  expect(log).toEqual(['init', 'commit', 'dispose']);
});

test('a case that is a value is injected untouched, even a promise', async () => {
  const useValue = Promise.resolve('inside');
  const di = inMode('disk').addSingleton('chosen', {
    useSelector: { on: Mode, cases: { disk: { useValue } } },
  });
  expect(await di.run((chosen = Dependency('chosen')) => chosen === useValue)).toBe(true);
});

test('only the chosen case is imported, by resolve and by start', async () => {
  const useImport = vi.fn(async () => Cloud);
  const di = inMode('disk').addSingleton(Storage, {
    useSelector: { on: Mode, cases: { disk: { useImport: async () => Disk }, cloud: { useImport } } },
  });
  expect(await di.fork().resolve(Storage)).toBeInstanceOf(Disk);
  expect(useImport).not.toHaveBeenCalled();
  useImport.mockRejectedValue(new Error('the SDK is not installed here'));
  await di.start();
  expect(di.resolveSync(Storage)).toBeInstanceOf(Disk);
});

test('an open generic may be a selector', async () => {
  const di = inMode('disk').addSingleton('Store', {
    useSelector: {
      on: Mode,
      cases: { disk: { inject: [typeArg(0)], useFactory: (model: string) => `disk of ${model}` } },
    },
  });
  await di.validate();
  expect(await di.resolve(generic('Store', 'users'))).toBe('disk of users');
});

test('overriding the key that it switches on switches it for the while', async () => {
  const di = inMode('disk').addSingleton(Storage, { useSelector: { on: Mode, cases } });
  const before = await di.resolve(Storage);
  const override = di.override(Mode, { useValue: 'cloud' });
  expect(await di.resolve(Storage)).toBeInstanceOf(Cloud);
  await override.restore();
  expect(await di.resolve(Storage)).toBe(before);
});
