import { Agent } from 'node:http';
import { token } from 'scopewire';
import { describe, expect, it, onTestFinished } from 'vitest';
import { aWhile } from './support/client.js';
import { frameworks } from './support/frameworks.js';
import { serve, Transaction } from './support/service.js';

const Basket = token<unknown[]>('Basket');

describe.each(frameworks)('$name: no request sees another', (framework) => {
  it.each([false, true])('on kept-alive connections, behind a body parser (ambient: %s)', async (ambient) => {
    const leaked: unknown[] = [];
    const app = await serve(framework, {
      ambient,
      before: () => void leaked.push(app.di.ambient ? app.di.currentScope : undefined),
      async route(io) {
        await io.scope.resolve(Transaction);
        io.scope.resolveSync(Basket).push(((await io.body()) as { id: number }).id);
        await aWhile();
        return (ambient ? app.di.currentScope! : io.scopeOf()).resolveSync(Basket);
      },
    });
    app.di.addScoped(Basket, { useFactory: () => [] });
    const agent = new Agent({ keepAlive: true, maxSockets: 4 });
    onTestFinished(() => agent.destroy());

    const ids = Array.from({ length: 16 }, (_, id) => id);
    const headers = { 'content-type': 'application/json' };
    const replies = ids.map((id) => {
      const body = JSON.stringify({ id, padding: 'x'.repeat(id * 5000) });
      return app.send({ method: 'POST', headers, body, agent });
    });
    expect((await Promise.all(replies)).map((reply) => reply.text)).toEqual(ids.map((id) => `[${id}]`));
    expect(leaked.filter(Boolean)).toEqual([]);
    await app.expectClosed(16);
  });

  it('in a plain handler behind a body parser, in ambient mode', async () => {
    const app = await serve(framework, {
      ambient: true,
      plain: (scope) => ({ own: app.di.currentScope === scope }),
    });
    const body = JSON.stringify({ padding: 'x'.repeat(90_000) });
    const headers = { 'content-type': 'application/json' };
    expect((await app.send({ method: 'POST', path: '/plain', headers, body })).text).toBe('{"own":true}');
  });
});
