import { all, DependencyConfigurator, named, token } from 'scopewire';
import { describe, expect, test } from 'vitest';
import { errorOf, gate, turn } from '../../support/core.js';

class Plugin {
  constructor(readonly id = 'plain') {}
}
class Audit extends Plugin {
  constructor() {
    super('audit');
  }
}
const plugin = (id: string) => ({ useFactory: () => new Plugin(id) });
const idsOf = (plugins: Plugin[]) => plugins.map(({ id }) => id);

describe('named', () => {
  test('is interned', () => {
    expect(named(Plugin, 'a')).toBe(named(Plugin, 'a'));
    expect(named(Plugin, 'a')).not.toBe(named(Plugin, 'b'));
    expect(named(Plugin, 'a')).not.toBe(named(Audit, 'a'));
  });

  test('registers and asks for one registration of a key', () => {
    const di = new DependencyConfigurator();
    di.addSingleton(named(Plugin, 'a'), plugin('a')).addSingleton(named(Plugin, 'b'));
    expect(di.resolveSync(named(Plugin, 'a')).id).toBe('a');
    expect(di.resolveSync(named(Plugin, 'b'))).toStrictEqual(new Plugin());
  });

  test('never stands in for the plain key, nor the plain key for it', () => {
    const di = new DependencyConfigurator().addSingleton(named(Plugin, 'a')).addSingleton(Audit);
    expect([di.has(Plugin), di.has(named(Audit, 'a'))]).toEqual([false, false]);
  });
});

describe('all', () => {
  test('has the plain, multi and named registrations and those of subclasses, in order', async () => {
    const di = new DependencyConfigurator()
      .addSingleton(named(Plugin, 'a'), plugin('named'))
      .addSingleton(Audit)
      .addTransient(Plugin, { ...plugin('first'), multi: true })
      .addSingleton(Plugin)
      .addSingleton(Plugin, { ...plugin('second'), multi: true });
    expect(idsOf(await di.resolve(all(Plugin)))).toEqual(['named', 'audit', 'first', 'plain', 'second']);
    expect(idsOf(await di.resolve(all(Audit)))).toEqual(['audit']);
  });

  test('is empty when there is none, even with autoRegister', () => {
    expect(new DependencyConfigurator({ autoRegister: true }).resolveSync(all(Plugin))).toEqual([]);
  });

  test('has a registration once, though aliases lead to it too', () => {
    const di = new DependencyConfigurator().addTransient(Audit);
    di.addAlias(Plugin, Audit).addAlias(named(Plugin, 'audit'), Audit);
    expect(idsOf(di.resolveSync(all(Plugin)))).toEqual(['audit']);
  });

  test('keeps equal values of different registrations', () => {
    const Port = token<number>('Port');
    const di = new DependencyConfigurator();
    di.addSingleton(Port, { useValue: 80, multi: true }).addSingleton(Port, { useValue: 80, multi: true });
    expect(di.resolveSync(all(Port))).toEqual([80, 80]);
  });

  test('shares its instances with their own keys, but never its array', () => {
    const di = new DependencyConfigurator().addSingleton(Audit);
    expect(di.resolveSync(all(Plugin)).pop()).toBe(di.resolveSync(Audit));
    expect(di.resolveSync(all(Plugin)).pop()).toBe(di.resolveSync(Audit));
  });

  test('keeps the order of registration, whichever finishes first', async () => {
    const slow = gate<Plugin>();
    const di = new DependencyConfigurator()
      .addSingleton(Plugin, { useFactory: () => slow.passed, multi: true })
      .addSingleton(Plugin, { useFactory: async () => new Plugin('fast'), multi: true });
    const plugins = di.resolve(all(Plugin));
    await turn();
    slow.open(new Plugin('slow'));
    expect(idsOf(await plugins)).toEqual(['slow', 'fast']);
  });

  test('sees a registration made after it was resolved', () => {
    const di = new DependencyConfigurator().addSingleton(Plugin);
    di.resolveSync(all(Plugin));
    expect(idsOf(di.addSingleton(Audit).resolveSync(all(Plugin)))).toEqual(['plain', 'audit']);
  });

  test('is what the error points to when a key has only multi registrations', async () => {
    const di = new DependencyConfigurator().addSingleton(Plugin, { multi: true });
    const error = await errorOf(di.resolve(Plugin));
    expect(error.code).toBe('MISSING_PROVIDER');
    expect(error.message).toContain('all(Plugin)');
  });
});
