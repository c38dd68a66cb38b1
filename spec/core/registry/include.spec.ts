import { all, DependencyConfigurator, optional, token } from 'scopewire';
import { expect, test } from 'vitest';
import { errorOf } from '../../support/core.js';

const Source = token<string>('Source');
const moduleOf = (name: string) =>
  new DependencyConfigurator({ name }).addSingleton(Source, { useValue: name });

test('its own registrations win, whenever they were made', () => {
  expect(moduleOf('app').include(moduleOf('a')).resolveSync(Source)).toBe('app');
  const later = new DependencyConfigurator().include(moduleOf('a')).addSingleton(Source, { useValue: 'app' });
  expect(later.resolveSync(all(Source))).toEqual(['app']);
});

test('then those included, in order and to any depth', () => {
  const outer = new DependencyConfigurator().include(moduleOf('a'));
  expect(new DependencyConfigurator().include(outer, moduleOf('b')).resolveSync(Source)).toBe('a');
});

test('one included twice counts once, with its multi registrations and hooks', () => {
  const shared = new DependencyConfigurator().addSingleton(Source, { useFactory: () => 'x', multi: true });
  shared.configure(Source, (source) => `${source}!`);
  const [left, right] = [
    new DependencyConfigurator().include(shared),
    new DependencyConfigurator().include(shared),
  ];
  expect(new DependencyConfigurator().include(left, right, shared).resolveSync(all(Source))).toEqual(['x!']);
});

test('configurators may include each other, or themselves', () => {
  const [a, b] = [moduleOf('a'), moduleOf('b')];
  a.include(b, a);
  b.include(a);
  expect([a.resolveSync(Source), b.resolveSync(Source)]).toEqual(['a', 'b']);
});

test("an included provider gets the includer's dependencies and instance, and the included one is left alone", () => {
  const billing = moduleOf('billing').addSingleton('report', {
    inject: [Source],
    useFactory: (source) => ({ source }),
  });
  const app = moduleOf('app').addSingleton('secret', { useValue: 1 }).include(billing);
  expect([app.resolveSync('report'), billing.resolveSync('report')]).toEqual([
    { source: 'app' },
    { source: 'billing' },
  ]);
  expect(billing.has('secret')).toBe(false);
});

test('what is registered after the include is seen, even after a resolve', () => {
  const inner = new DependencyConfigurator();
  const app = new DependencyConfigurator().include(new DependencyConfigurator().include(inner));
  expect(app.resolveSync(optional(Source))).toBeUndefined();
  inner.addSingleton(Source, { useValue: 'late' });
  expect(app.resolveSync(optional(Source))).toBe('late');
});

test('ifAbsent keeps an included registration', () => {
  const app = new DependencyConfigurator().include(moduleOf('a'));
  expect(app.addSingleton(Source, { useValue: 'default', ifAbsent: true }).resolveSync(Source)).toBe('a');
});

test('errors and the graph show the name of the configurator', async () => {
  const billing = new DependencyConfigurator({ name: 'billing' }).addSingleton('report', {
    inject: [Source],
    useFactory: (source) => source,
  });
  const app = new DependencyConfigurator().include(billing);
  expect((await errorOf(app.resolve('report'))).message).toContain('billing');
  expect(app.graph().nodes.filter((node) => node.module === 'billing')).toHaveLength(1);
});

test('an included provider of a level that the includer lacks is an error that names the level', async () => {
  const jobs = new DependencyConfigurator({ levels: ['job'] }).addScoped(Source, {
    level: 'job',
    useFactory: () => 'job',
  });
  const app = new DependencyConfigurator().include(jobs);
  expect((await errorOf(app.validate())).message).toContain('job');
  expect((await errorOf(app.scope().resolve(Source))).message).toContain('job');
});

test('an included level is found by its name, wherever it stands in the list', () => {
  const jobs = new DependencyConfigurator({ levels: ['request'] }).addScoped('job', {
    level: 'request',
    useFactory: () => ({}),
  });
  const request = new DependencyConfigurator().include(jobs).scope();
  expect(request.scope().resolveSync('job')).toBe(request.resolveSync('job'));
});

test("the includer's hooks and overrides apply to included providers, for itself alone", async () => {
  const included = moduleOf('a');
  const app = new DependencyConfigurator().include(included).configure(Source, (source) => `${source}!`);
  expect(app.resolveSync(Source)).toBe('a!');
  await using _ = app.override(Source, { useValue: 'fake' });
  expect([app.resolveSync(Source), included.resolveSync(Source)]).toEqual(['fake!', 'a']);
});
