import { DependencyConfigurator } from 'scopewire';
import { type OpenScopeOptions, type OpenScopeWarning, warnOfOpenScopes } from 'scopewire/inspect';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { installPacked } from '../support/packed.js';

function watched(options: OpenScopeOptions = {}) {
  const di = new DependencyConfigurator();
  const warnings: OpenScopeWarning[] = [];
  const stop = warnOfOpenScopes(di, {
    after: 1000,
    onWarning: (warning) => warnings.push(warning),
    ...options,
  });
  return { di, warnings, stop };
}

describe('warnOfOpenScopes', () => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
  afterEach(() => void vi.useRealTimers().restoreAllMocks());

  it('warns once, with the caller that opened the scope on top', () => {
    const { di, warnings } = watched();
    const limit = Error.stackTraceLimit;
    const forgetful = () => di.scope();
    const scope = forgetful();
    vi.advanceTimersByTime(999);
    expect(warnings).toEqual([]);
    vi.advanceTimersByTime(60_000);
    expect(warnings).toHaveLength(1);
    expect(warnings[0]!.scope).toBe(scope);
    expect(warnings[0]!.message).toMatch(
      /^scopewire: A scope of level request is still open after 1000 ms. It was opened\n +at forgetful .*open-scopes.spec.ts/,
    );
    expect(Error.stackTraceLimit).toBe(limit);
  });

  it('keeps no timer for a scope that closed, or once it is stopped', async () => {
    const { di, stop } = watched();
    await di.run(() => {});
    expect(vi.getTimerCount()).toBe(0);
    di.scope();
    expect(vi.getTimerCount()).toBe(1);
    stop();
    di.scope();
    expect(vi.getTimerCount()).toBe(0);
  });

  it('tells a cleanup that hangs from a close that was forgotten', async () => {
    const { di, warnings } = watched();
    const scope = di
      .addScoped('Stuck', { useFactory: () => ({}), dispose: () => new Promise(() => {}) })
      .scope();
    await scope.resolve('Stuck');
    void scope.close();
    await vi.advanceTimersByTimeAsync(1000);
    expect(warnings[0]!.message).toContain('is still closing');
  });

  it.each([
    [undefined, 'request'],
    [['session'], 'session'],
  ])('with the levels %j warns of the %s', (levels, level) => {
    const { di, warnings } = watched({ levels });
    di.scope({ level: 'session' }).scope();
    vi.advanceTimersByTime(1000);
    expect(warnings.map(({ scope }) => scope.level)).toEqual([level]);
  });

  it('survives a handler that fails', async () => {
    const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
    const failure = new Error('The logger is down.');
    watched({ onWarning: () => Promise.reject(failure) }).di.scope();
    await vi.advanceTimersByTimeAsync(1000);
    expect(logged).toHaveBeenCalledWith(expect.stringContaining('onWarning'), failure);
  });

  it.each([
    { after: 0 },
    { after: NaN },
    { after: Infinity },
    { after: '5s' },
    { levels: 'request' },
    { onWarning: 1 },
  ])('refuses %o', (options) => {
    expect(() => watched(options as never)).toThrow(`The option ${Object.keys(options)[0]} must be`);
  });
});

it('warns on the console from the installed package, and lets the process end', async () => {
  const project = await installPacked({
    files: {
      'app.js': `import { DependencyConfigurator } from 'scopewire';
        import { warnOfOpenScopes } from 'scopewire/inspect';
        const di = new DependencyConfigurator();
        warnOfOpenScopes(di, { after: 3_600_000 });
        warnOfOpenScopes(di, { after: 1 });
        await di.run(() => new Promise((resolve) => setTimeout(resolve, 20)));
        di.scope();`,
    },
  });
  const { code, stderr } = await project.run('node', ['app.js']);
  expect(code).toBe(0);
  expect(stderr).toMatch(/It was opened\n +at file:.*app\.js:6:/);
});
