import { token } from 'scopewire';
import { describe, expect, it, vi } from 'vitest';
import { aborted, aWhile, deferred } from './support/client.js';
import { frameworks } from './support/frameworks.js';
import { serve } from './support/service.js';

const Thing = token<object>('Thing');
const error = new Error('no');

// Vitest fails the run on any unhandled rejection or uncaught exception.
describe.each(frameworks)('$name: errors', (framework) => {
  it("gives the framework a handler's error once", async () => {
    const app = await serve(framework, { route: () => Promise.reject(error) });
    await app.send();
    await app.expectClosed();
    expect([app.caught, app.reported]).toEqual([[error], []]);
  });

  it.each([undefined, 'route'])('makes an error of a rejection with %s', async (thrown) => {
    const app = await serve(framework, { route: () => Promise.reject(thrown) });
    expect((await app.send()).status).toBe(500);
    expect(String(app.caught)).toContain(`failed with ${thrown}`);
  });

  it('gives the framework an error thrown after a disconnect', async () => {
    const reached = deferred();
    const app = await serve(framework, {
      route: ({ scope }) => (reached.resolve(), aborted(scope.signal).then(() => Promise.reject(error))),
    });
    const reply = app.send();
    await reached.promise;
    reply.disconnect();
    await app.expectClosed();
    expect(app.caught.filter((each) => each === error)).toHaveLength(1);
  });

  it("gives the framework a provider's HTTP error as itself", async () => {
    const unauthorized = Object.assign(new Error('who?'), { status: 401 });
    const app = await serve(framework, { route: ({ scope }) => scope.resolve(Thing) });
    app.di.addScoped(Thing, { useFactory: () => Promise.reject(unauthorized) });
    expect((await app.send()).status).toBe(401);
    expect(app.caught).toHaveLength(1);
    expect(app.caught[0]).toBe(unauthorized);
  });

  it("keeps the path on a provider's other errors", async () => {
    const app = await serve(framework, { route: ({ scope }) => scope.resolve(Thing) });
    app.di.addScoped(Thing, { useFactory: () => Promise.reject(error) });
    expect((await app.send()).status).toBe(500);
    expect(app.caught).toMatchObject([{ code: 'PROVIDER_FAILED', path: ['Thing'], cause: error }]);
  });

  it.each([
    [
      'throws',
      () => {
        throw error;
      },
    ],
    ['rejects', () => aWhile().then(() => Promise.reject(error))],
  ])('fails the request and closes its scope when setup %s', async (_how, setup) => {
    const route = vi.fn<() => void>();
    const app = await serve(framework, { route, options: { setup } });
    expect((await app.send()).status).toBe(500);
    await app.expectClosed();
    expect(app.caught).toEqual([error]);
    expect(route).not.toHaveBeenCalled();
  });

  describe('a failed cleanup', () => {
    async function failCleanup(options = {}) {
      const app = await serve(framework, { route: ({ scope }) => scope.resolve(Thing), options });
      app.di.addScoped(Thing, { useFactory: () => ({}), dispose: () => Promise.reject(error) });
      expect((await app.send()).status).toBe(200);
      return app;
    }

    it('goes to onError', async () => {
      const app = await failCleanup();
      await vi.waitFor(() => expect(app.reported).toMatchObject([{ errors: [error] }]), 10_000);
      expect(app.caught).toEqual([]);
    });

    it.each([
      ['by default', undefined],
      ['when onError fails too', () => Promise.reject(new Error('the logger is down'))],
    ])('is logged %s', async (_when, onError) => {
      const { log } = await failCleanup({ onError });
      await vi.waitFor(
        () => expect(log).toHaveBeenCalledWith(expect.any(String), expect.any(AggregateError)),
        10_000,
      );
    });
  });
});
