import { DependencyConfigurator, lazy, value, type Warning, withArgs } from 'scopewire';
import { describe, expect, test } from 'vitest';
import { errorOf, thrownBy } from '../../support/core.js';

class Pool {}
class Mailer {
  static inject = [Pool, 'host'] as const;
  constructor(
    readonly pool: Pool,
    readonly host: string,
    readonly port = 25,
    readonly retries = 3,
  ) {}
}
const configured = () => new DependencyConfigurator().addSingleton(Pool);

describe('keys by position', () => {
  test('replace some of what the class says, and leave a gap to its default', () => {
    const di = configured().addSingleton(Mailer, { inject: { 1: value('smtp'), 3: value(9) } });
    expect(di.resolveSync(Mailer)).toEqual({
      pool: di.resolveSync(Pool),
      host: 'smtp',
      port: 25,
      retries: 9,
    });
  });

  test('leave room for withArgs', () => {
    const di = configured().addTransient('report', {
      inject: { 0: Pool },
      useFactory: (pool: Pool, title: string) => [pool, title],
    });
    expect(di.resolveSync(withArgs('report', 'May'))).toEqual([di.resolveSync(Pool), 'May']);
  });

  test('name a parameter that nothing gives a key', async () => {
    class Report {
      constructor(_pool: Pool, _title: string) {}
    }
    const di = configured().addSingleton(Report, { inject: { 1: value('May') } });
    expect((await errorOf(di.validate())).message).toMatch(
      /Parameter 1 of Report has no key[^]*inject: \{ 0: key \}/,
    );
  });

  test.each([{}, { host: Pool }, { '-1': Pool }, { 1.5: Pool }, { 1e9: Pool }])('are not %o', (inject) => {
    expect(thrownBy(() => configured().addSingleton(Mailer, { inject } as never)).message).toContain(
      '{ 2: Url }',
    );
  });

  test('are refused for a method, whose types are not read', () => {
    const options = { useMethod: [Pool, 'toString'], inject: { 0: Pool } } as never;
    expect(thrownBy(() => configured().addSingleton('text', options)).message).toContain('as an array');
  });
});

describe('undefined in inject', () => {
  const missing = undefined as never;
  const registrations: [string, (di: DependencyConfigurator) => unknown][] = [
    ['a list', (di) => di.addSingleton(Mailer, { inject: [Pool, missing] })],
    ['a position', (di) => di.addScoped(Mailer, { inject: { 1: missing } })],
    ['another key', (di) => di.addTransient('a', { inject: [Pool, lazy(missing)], useFactory: () => 1 })],
    ['an override', (di) => di.override(Mailer, { lifetime: 'scoped', inject: [Pool, missing] })],
  ];

  test.each(registrations)('warns at registration, with its line: in %s', (_, register) => {
    const warnings: Warning[] = [];
    register(new DependencyConfigurator({ onWarning: (warning) => warnings.push(warning) }));
    expect(warnings).toMatchObject([
      {
        code: 'UNDEFINED_DEPENDENCY',
        message: expect.stringMatching(/index 1\).*inject-by-position\.spec\.ts:\d+.*import cycle/),
      },
    ]);
  });

  test.each(registrations)('is refused under strict, and registers nothing: in %s', (_, register) => {
    const di = new DependencyConfigurator({ strict: true });
    expect(thrownBy(() => register(di)).code).toBe('UNDEFINED_DEPENDENCY');
    expect(di.providers()).toEqual([]);
  });

  test('is not value(undefined)', () => {
    const di = new DependencyConfigurator({ strict: true }).addSingleton(Pool);
    di.addSingleton(Mailer, { inject: [Pool, value('smtp'), value(undefined)] });
    expect(di.resolveSync(Mailer).port).toBe(25);
  });
});
