import Koa, { type Context, type Next, type ParameterizedContext } from 'koa';
import { Dependency, DependencyConfigurator } from 'scopewire';
import { handler, requestScope, scopeOf } from 'scopewire/koa';
import { expectTypeOf } from 'vitest';
import { Users } from './users.js';

const app = new Koa<{ tenant: string }, { params: { id: string } }>();
app.use(requestScope(new DependencyConfigurator(), { setup: (_scope, ctx) => ctx.hostname }));
const di = new DependencyConfigurator();
requestScope(di, { parent: async (ctx) => di.scope({ level: ctx.hostname }), level: 'request' });
// @ts-expect-error a cache that may have no scope
requestScope(di, { parent: (ctx) => new Map([['acme', di.root]]).get(ctx.hostname) });

app.use(
  handler(async (ctx, users = Dependency(Users)) => {
    expectTypeOf(ctx.state.tenant).toEqualTypeOf<string>();
    expectTypeOf(ctx.params.id).toEqualTypeOf<string>();
    expectTypeOf(users).toEqualTypeOf<Users>();
    return scopeOf(ctx).level;
  }),
);
app.use(
  handler(async (_ctx, next, users = Dependency(Users)) => {
    expectTypeOf(next).toEqualTypeOf<Next>();
    expectTypeOf(users).toEqualTypeOf<Users>();
  }),
);
new Koa().use(handler(async (ctx) => expectTypeOf(ctx.path).toEqualTypeOf<string>()));
new Koa().use(handler(async (ctx: Context) => ctx.path));
export const standalone = handler(async (ctx) => expectTypeOf(ctx.path).toEqualTypeOf<string>());

declare class Controller {
  show(ctx: ParameterizedContext<{ tenant: string }, { params: { id: string } }>, users?: Users): object;
  list(ctx: Context): object;
  count(limit: number): number;
}
app.use(handler(Controller, 'show'));
new Koa().use(handler(Controller, 'list'));
// @ts-expect-error not a handler
handler(Controller, 'count');
// @ts-expect-error not a handler
handler((limit: number) => limit);
