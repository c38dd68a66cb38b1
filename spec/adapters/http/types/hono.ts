import { Hono, type Context, type Next } from 'hono';
import { hc } from 'hono/client';
import { validator } from 'hono/validator';
import { Dependency, DependencyConfigurator } from 'scopewire';
import { handler, requestScope, scopeOf } from 'scopewire/hono';
import { expectTypeOf } from 'vitest';
import { Users } from './users.js';

declare class Controller {
  show(c: Context, users?: Users): Promise<{ id: string }>;
  count(limit: number): number;
}

const named = validator('json', (body) => ({ name: String(body.name) }));

const app = new Hono<{ Variables: { tenant: string } }>()
  .use(requestScope(new DependencyConfigurator(), { setup: (_scope, c) => c.req.path }))
  .use(
    handler(async (_c, next, users = Dependency(Users)) => {
      expectTypeOf(next).toEqualTypeOf<Next>();
      expectTypeOf(users).toEqualTypeOf<Users>();
      await next();
    }),
  )
  .get(
    '/users/:id',
    handler(async (c, users = Dependency(Users)) => {
      expectTypeOf(c.req.param('id')).toEqualTypeOf<string>();
      expectTypeOf(c.get('tenant')).toEqualTypeOf<string>();
      expectTypeOf(scopeOf(c).closed).toEqualTypeOf<boolean>();
      return users.find(c.req.param('id'));
    }),
  )
  .post(
    '/users',
    named,
    handler(async (c) => {
      expectTypeOf(c.req.valid('json')).toEqualTypeOf<{ name: string }>();
      return c.json({ ok: true }, 201);
    }),
  )
  .get('/me', handler(Controller, 'show'));
app.onError(handler(async (error, c, _users = Dependency(Users)) => c.text(error.message, 500)));

// A returned value types Hono's client, as c.json would.
const client = hc<typeof app>('/');
const user = await (await client.users[':id'].$get({ param: { id: '1' } })).json();
expectTypeOf(user).toEqualTypeOf<{ id: string; joined: string }>();
expectTypeOf(await (await client.me.$get()).json()).toEqualTypeOf<{ id: string }>();

// @ts-expect-error not a handler
handler(Controller, 'count');
// @ts-expect-error not a handler
handler((limit: number) => limit);
