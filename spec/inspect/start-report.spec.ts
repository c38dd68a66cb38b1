import { all, DependencyConfigurator, generic, token, type Key } from 'scopewire';
import { startWithReport } from 'scopewire/inspect';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';

const taking = (time: number, ...inject: Key[]) => ({
  inject,
  useFactory: () => new Promise<object>((resolve) => setTimeout(resolve, time, {})),
});

async function reportOf(di: DependencyConfigurator) {
  const report = startWithReport(di);
  await vi.runAllTimersAsync();
  return report;
}

describe('startWithReport', () => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] }));
  afterEach(() => void vi.useRealTimers());

  it('finds the slowest chain, which need not hold the slowest provider', async () => {
    const di = new DependencyConfigurator()
      .addSingleton('Server', taking(5, 'Cache', 'Schema'))
      .addSingleton('Cache', taking(300))
      .addSingleton('Schema', taking(200, 'Pool'))
      .addSingleton('Pool', taking(150));
    const report = await reportOf(di);
    expect(report).toEqual({
      duration: 355,
      built: 4,
      slowestChain: [
        { name: 'Pool', duration: 150 },
        { name: 'Schema', duration: 200 },
        { name: 'Server', duration: 5 },
      ],
    });
    expect(String(report).split('\n')).toEqual([
      'Built 4 instances in 355.0 ms. The slowest chain took 355.0 ms:',
      '  150.0 ms  Pool',
      '  200.0 ms  Schema',
      '    5.0 ms  Server',
    ]);
    expect(di.status('Server').state).toBe('ready');
  });

  it('follows aliases, lists, transients and closed generics', async () => {
    const Store = token('Store');
    const di = new DependencyConfigurator()
      .addSingleton('Pool', taking(10))
      .addAlias('Database', 'Pool')
      .addSingleton(Store, taking(20, 'Database'))
      .addTransient('Client', taking(30, generic(Store, 'User')))
      .addSingleton('Plugin', { ...taking(40, 'Client'), multi: true })
      .addSingleton('Host', taking(1, all('Plugin')));
    const { slowestChain } = await reportOf(di);
    expect(slowestChain.map(({ name }) => name)).toEqual(['Pool', 'Store<User>', 'Client', 'Plugin', 'Host']);
  });

  it('tells apart the registrations of one key', async () => {
    const di = new DependencyConfigurator()
      .addSingleton('Pool', taking(100))
      .addSingleton('Plugin', { ...taking(1, 'Pool'), multi: true })
      .addSingleton('Plugin', { ...taking(2), multi: true })
      .addSingleton('Host', taking(1, all('Plugin')));
    expect((await reportOf(di)).slowestChain.map(({ duration }) => duration)).toEqual([100, 1, 1]);
  });

  it('has no chain when all is built already', async () => {
    const di = new DependencyConfigurator().addSingleton('Pool', taking(10));
    await reportOf(di);
    expect(String(await reportOf(di))).toBe('Built 0 instances in 0.0 ms.');
  });

  it('throws what start throws, and stops observing', async () => {
    const di = new DependencyConfigurator().addSingleton('Pool', taking(1, 'Gone'));
    const stop = vi.fn<() => void>();
    vi.spyOn(di, 'observe').mockReturnValue(stop);
    await expect(startWithReport(di)).rejects.toMatchObject({ code: 'INVALID_GRAPH' });
    expect(stop).toHaveBeenCalledOnce();
  });
});
