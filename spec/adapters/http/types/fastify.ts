import Fastify, { type FastifyError, type FastifyReply, type FastifyRequest } from 'fastify';
import { Dependency, DependencyConfigurator } from 'scopewire';
import { handler, requestScope, scopeOf } from 'scopewire/fastify';
import { expectTypeOf } from 'vitest';
import { Users } from './users.js';

const app = Fastify();
await app.register(
  requestScope(new DependencyConfigurator(), { setup: (_scope, request) => request.hostname }),
);
await Fastify({ http2: true }).register(requestScope(new DependencyConfigurator()));

app.post<{ Params: { id: string }; Body: { name: string }; Reply: { ok: boolean } }>(
  '/users/:id',
  handler(async (request, reply, users = Dependency(Users)) => {
    expectTypeOf(request.params).toEqualTypeOf<{ id: string }>();
    expectTypeOf(request.body).toEqualTypeOf<{ name: string }>();
    expectTypeOf(users).toEqualTypeOf<Users>();
    // @ts-expect-error not the declared reply
    void reply.send({ ok: 'yes' });
    return { ok: !scopeOf(request).closed };
  }),
);
app.get(
  '/a',
  handler(async (request, users = Dependency(Users)) => users.find(request.url)),
);
app.get('/b', { preHandler: handler(async (request) => request.url) }, () => 'ok');
app.addHook(
  'preHandler',
  handler(async (request, reply) => void reply.header('url', request.url)),
);
app.setErrorHandler(
  handler(async (error, _request, _reply, users = Dependency(Users)) => {
    expectTypeOf(error).toEqualTypeOf<FastifyError>();
    expectTypeOf(users).toEqualTypeOf<Users>();
  }),
);

declare class Controller {
  show(request: FastifyRequest<{ Params: { id: string } }>, reply: FastifyReply, users?: Users): object;
  count(limit: number): number;
}
app.get<{ Params: { id: string } }>('/users/:id', handler(Controller, 'show'));
app.get('/people/:id', handler(Controller, 'show'));
// @ts-expect-error not a handler
handler(Controller, 'count');
// @ts-expect-error not a handler
handler((limit: number) => limit);
