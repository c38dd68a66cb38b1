import { getEventListeners } from 'node:events';
import { DependencyConfigurator } from 'scopewire';
import { expect, test } from 'vitest';
import { thrownBy } from '../../support/core.js';

test('it follows the signal that the scope was opened with, and does not close the scope', () => {
  const controller = new AbortController();
  const scope = new DependencyConfigurator().scope({ signal: controller.signal });
  const { signal } = scope;
  controller.abort('gone');
  expect([signal.reason, scope.closed]).toEqual(['gone', false]);
  expect(new DependencyConfigurator().scope({ signal: controller.signal }).signal.reason).toBe('gone');
});

test('abort reaches the scopes inside, present and future, and no others', () => {
  const di = new DependencyConfigurator();
  const [scope, sibling] = [di.scope(), di.scope()];
  const inner = scope.scope().scope().signal;
  scope.abort('first');
  scope.abort('second');
  expect([inner.reason, scope.signal.reason, scope.scope().signal.reason]).toEqual([
    'first',
    'first',
    'first',
  ]);
  expect([sibling.signal.aborted, di.signal.aborted]).toEqual([false, false]);
});

test('an orderly close does not abort it, and stops listening to a long-lived signal', async () => {
  const { signal } = new AbortController();
  const scope = new DependencyConfigurator().scope({ signal });
  await scope.close();
  expect([scope.signal.aborted, getEventListeners(signal, 'abort')]).toEqual([false, []]);
});

test('a controller in place of its signal is refused', () => {
  const di = new DependencyConfigurator();
  // @ts-expect-error: not a signal
  const error = thrownBy(() => di.scope({ signal: new AbortController() }));
  expect(error.message).toContain('controller.signal');
});
