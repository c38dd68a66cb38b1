import { once } from 'node:events';
import { Dependency, DependencyConfigurator } from 'scopewire';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { coldAndHot, errorOf, thrownBy, turn, withWarnings } from '../../support/core.js';

// oxlint-disable-next-line unicorn/no-thenable
const query = () => ({ then() {} });
function* unguarded() {
  yield 1;
  JSON.parse('1');
}

/** Each registers its hazard under a name, and gives a function that runs into it. */
const hazards: [
  string,
  (di: DependencyConfigurator, name: string) => (via?: DependencyConfigurator) => Promise<unknown>,
][] = [
  [
    'UNAWAITED_THENABLE',
    (di, name) => {
      di.addScoped(name, { useFactory: query as () => unknown });
      return (via = di) => via.run((_found = Dependency(name)) => {});
    },
  ],
  [
    'SKIPPED_CLEANUP',
    (di, name) => {
      di.addScoped(name, { useGenerator: unguarded });
      return async (via = di) => {
        const scope = via.scope();
        await scope.resolve(name);
        await scope.close({ error: new Error('no') });
      };
    },
  ],
  [
    'SEPARATE_COMMIT',
    (di, name) => {
      di.addScoped(name, { useFactory: () => ({}), commit() {} });
      const fn = name === 'First' ? (_tx = Dependency('First')) => {} : (_tx = Dependency('Second')) => {};
      return (via = di) => via.resolveSync(fn)();
    },
  ],
];

describe.each(hazards)('%s', (code, add) => {
  const warningOf = (name: string) => ({
    code,
    path: expect.arrayContaining([name]),
    message: expect.stringContaining(name),
  });

  test('comes once for each place', async () => {
    const { di, warnings } = withWarnings();
    const [first, second] = [add(di, 'First'), add(di, 'Second')];
    await coldAndHot(() => first().then(() => second()));
    expect(warnings).toEqual([warningOf('First'), warningOf('Second')]);
  });

  test('does not come again after another registration', async () => {
    const { di, warnings } = withWarnings();
    const meet = add(di, 'First');
    await meet();
    await meet(di.addSingleton('later', { useValue: 1 }));
    expect(warnings).toHaveLength(1);
  });

  test('comes again in another container, and in a fork', async () => {
    const [one, other] = [withWarnings(), withWarnings()];
    const meet = add(one.di, 'First');
    await meet();
    await add(other.di, 'First')();
    await meet(one.di.fork());
    expect([one.warnings.length, other.warnings.length]).toEqual([2, 1]);
  });

  test('is an error under strict, every time and in a fork, and no warning', async () => {
    const { di, warnings } = withWarnings({ strict: true });
    const meet = add(di, 'First');
    await coldAndHot(async () => expect(await errorOf(meet())).toMatchObject(warningOf('First')));
    expect((await errorOf(meet(di.fork()))).code).toBe(code);
    expect(warnings).toEqual([]);
  });

  test('is judged by the container that includes its provider', async () => {
    const module = new DependencyConfigurator();
    const meet = add(module, 'First');
    expect((await errorOf(meet(new DependencyConfigurator({ strict: true }).include(module)))).code).toBe(
      code,
    );
  });

  test('goes to process.emitWarning by default', async () => {
    const listeners = process.listeners('warning');
    onTestFinished(() => listeners.forEach((listener) => process.on('warning', listener)));
    const heard = once(process.removeAllListeners('warning'), 'warning');
    await add(new DependencyConfigurator(), 'First')();
    expect(await heard).toMatchObject([{ name: 'ScopewireWarning', code }]);
  });

  test.each([
    ['throws', () => JSON.parse('{')],
    ['rejects', () => Promise.reject(new Error('no'))],
  ])('changes nothing when onWarning %s', async (_, onWarning) => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    await add(new DependencyConfigurator({ onWarning }), 'First')();
    await turn();
    expect(log.mock.calls).toEqual([[expect.stringContaining('onWarning'), expect.any(Error)]]);
  });
});

test.each([{ strict: 'yes' }, { onWarning: 'log' }])('the option %j is refused', (options) => {
  expect(thrownBy(() => new DependencyConfigurator(options as never)).message).toContain(
    Object.keys(options)[0],
  );
});

test.each([['SKIPED_CLEANUP'], 'SKIPPED_CLEANUP', ['SEPARATE_COMMIT'], true].map((allow) => ({ allow })))(
  'allow: $allow is refused, with the codes that it takes',
  ({ allow }) => {
    const register = () =>
      new DependencyConfigurator().addScoped('Lock', { useGenerator: unguarded, allow: allow as never });
    expect(thrownBy(register).message).toMatch(/allow.*UNAWAITED_THENABLE.*SKIPPED_CLEANUP/s);
  },
);

test('allow covers only its own code and provider', async () => {
  const { di, warnings } = withWarnings();
  di.addScoped('Meant', { useGenerator: unguarded, allow: ['SKIPPED_CLEANUP'] })
    .addScoped('Other', { useGenerator: unguarded, allow: ['UNAWAITED_THENABLE'] })
    .addScoped('Plain', { useGenerator: unguarded });
  await di.validate();
  expect(warnings.map(({ path }) => path)).toEqual([['Other'], ['Plain']]);
});
