import { Dependency, DependencyConfigurator, token, value, withArgs } from 'scopewire';
import { expect, test, vi } from 'vitest';
import { errorOf } from '../../support/core.js';

class Database {}
class Report {
  constructor(
    readonly db: Database,
    readonly title: string,
    readonly pages = 1,
  ) {}
}
const reports = () =>
  new DependencyConfigurator().addSingleton(Database).addTransient(Report, { inject: [Database] });

test.each([[0], [null], [undefined], ['Database'], [Database], [{ a: 1 }], [Promise.resolve(1)]])(
  'value(%s) is the argument itself',
  async (fixed) => {
    const di = new DependencyConfigurator().addSingleton('slow', { useFactory: async () => 1 });
    const Box = token<unknown[]>('Box');
    di.addTransient(Box, { inject: [value(fixed), 'slow'], useFactory: (...received) => received });
    expect((await di.resolve(Box))[0]).toBe(fixed);
  },
);

test('withArgs puts its arguments after the injected ones, anew each time', async () => {
  const di = reports();
  expect(await di.resolve(withArgs(Report, 'May'))).toStrictEqual(new Report(new Database(), 'May'));
  expect(await di.resolve(withArgs(Report, 'June', 9))).toMatchObject({ title: 'June', pages: 9 });
});

test('withArgs works in an inject list, in a marker, and through an alias', async () => {
  const Aliased = token<Report>('Aliased');
  const di = reports().addAlias(Aliased, Report);
  di.addSingleton('title', { inject: [withArgs(Report, 'May')], useFactory: (report) => report.title });
  expect(di.resolveSync('title')).toBe('May');
  expect(di.resolveSync(withArgs(Aliased, 'June')).title).toBe('June');
  const titleOf = (title: string, report = Dependency(withArgs(Report, title))) => report.title;
  expect([await di.run(titleOf, 'July'), await di.run(titleOf, 'August')]).toEqual(['July', 'August']);
});

test('withArgs reaches an async factory from a marker, once', async () => {
  const shout = vi.fn(async (word: string) => word.toUpperCase());
  const di = new DependencyConfigurator().addTransient('shout', { useFactory: shout });
  expect(await di.run((word: string, loud = Dependency(withArgs('shout', word))) => loud, 'hi')).toBe('HI');
  expect(shout).toHaveBeenCalledOnce();
});

test('a transient that needs arguments is valid, but an error to ask for without them', async () => {
  await reports().validate();
  expect((await errorOf(reports().resolve(Report))).message).toContain('withArgs');
  expect((await errorOf(reports().resolve(withArgs(Report)))).code).toBe('INVALID_PROVIDER');
});

test.each(['addSingleton', 'addScoped'] as const)('withArgs is an error with %s', async (add) => {
  const di = new DependencyConfigurator()[add](Database);
  const error = await errorOf(di.scope().resolve(withArgs(Database, 1)));
  expect(error.code).toBe('INVALID_PROVIDER');
  expect(error.message).toContain('addTransient');
});
