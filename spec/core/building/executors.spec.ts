import { DependencyConfigurator, named, token } from 'scopewire';
import { afterEach, expect, test, vi } from 'vitest';
import { thrownBy } from '../../support/core.js';

class Clock {}

afterEach(() => void vi.unstubAllGlobals());

test('with compile: false no code is generated, however hot a key gets', () => {
  const construct = vi.fn(() => () => {});
  const di = new DependencyConfigurator({ compile: false }).addScoped(Clock);
  vi.stubGlobal('Function', new Proxy(Function, { construct }));
  for (let request = 0; request < 100; request++) di.scope().resolveSync(Clock);
  vi.unstubAllGlobals();
  expect(construct).not.toHaveBeenCalled();
});

test('a hot key fails with the same error as a cold one, and recovers', () => {
  let broken = true;
  const di = new DependencyConfigurator().addScoped(Clock, {
    useFactory: () => (broken ? JSON.parse('{') : new Clock()),
  });
  di.addTransient('middle', { inject: [Clock], useFactory: (clock) => clock }).addAlias('top', 'middle');
  const messages = new Set<string>();
  for (let request = 0; request < 40; request++) {
    const scope = di.scope();
    broken = true;
    messages.add(thrownBy(() => scope.resolveSync('top')).message);
    broken = false;
    expect(scope.resolveSync('top')).toBe(scope.resolveSync(Clock));
  }
  expect(messages.size).toBe(1);
});

test('a hot key follows a later registration', () => {
  const di = new DependencyConfigurator().addSingleton('word', { useValue: 'old' });
  di.addScoped('echo', { inject: ['word'], useFactory: (word) => word });
  for (let request = 0; request < 40; request++) di.scope().resolveSync('echo');
  di.addSingleton('word', { useValue: 'new', override: true });
  expect(di.scope().resolveSync('echo')).toBe('new');
});

test('a ladder of transient diamonds builds each rung as often as it is needed', () => {
  const rung = (height: number) => named(token<number>('Rung'), `${height}`);
  const rungs = Array.from({ length: 13 }, (_, height) => rung(height));
  const di = new DependencyConfigurator().addTransient(rungs[0]!, { useFactory: () => 1 });
  for (const [height, key] of rungs.slice(1).entries()) {
    di.addTransient(key, {
      inject: [rungs[height]!, rungs[height]!],
      useFactory: (left, right) => left + right,
    });
  }
  expect(di.resolveSync(rungs[12]!)).toBe(4096);
});
