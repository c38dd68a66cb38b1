import { Dependency, DependencyConfigurator, token } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { errorOf } from '../support/core.js';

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
