import { token } from 'scopewire';
import { describe, expect, it } from 'vitest';
import { aWhile } from './support/client.js';
import { frameworks } from './support/frameworks.js';
import { serve } from './support/service.js';

describe.each(frameworks)('$name: handlers', (framework) => {
  it.each([[{ a: 1 }], [[1]], ['<b>text</b>'], [''], [0], [false], [null]])(
    'sends %j as JSON',
    async (value) => {
      const app = await serve(framework, { route: () => value });
      const reply = await app.send();
      expect(reply).toMatchObject({ status: 200, text: JSON.stringify(value) });
      expect(reply.headers['content-type']).toMatch(/^application\/json/);
    },
  );

  it('keeps the status that the handler set', async () => {
    const app = await serve(framework, { route: (io) => (io.status(201), { id: 1 }) });
    expect(await app.send()).toMatchObject({ status: 201, text: '{"id":1}' });
  });

  it("provides the framework's own object, and gives the scope for it", async () => {
    const app = await serve(framework, {
      route: (io) => [
        io.scope.resolveSync(framework.key) === io.own,
        io.scopeOf() === io.scope,
        io.scope.level,
      ],
    });
    expect((await app.send()).text).toBe('[true,true,"request"]');
  });

  it('waits for what setup provides', async () => {
    const Tenant = token<string>('Tenant');
    const app = await serve(framework, {
      options: { setup: (scope) => aWhile().then(() => scope.provide(Tenant, 'acme')) },
      route: ({ scope }) => scope.resolveSync(Tenant),
    });
    app.di.addScopeValue(Tenant);
    expect((await app.send()).text).toBe('"acme"');
  });

  it('resolves a controller for each request', async () => {
    const app = await serve(framework, {});
    await app.send({ path: '/controller' });
    expect((await app.send({ path: '/controller' })).text).toBe('{"transaction":"object"}');
    expect(app.seen.commits).toBe(2);
  });
});
