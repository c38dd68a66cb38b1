import type { IncomingMessage, ServerResponse } from 'node:http';
import express, {
  type ErrorRequestHandler,
  type NextFunction,
  type Request,
  type RequestHandler,
  type Response,
} from 'express';
import { Dependency, DependencyConfigurator, injected } from 'scopewire';
import { ExpressRequest, handler, requestScope, scopeOf } from 'scopewire/express';
import { expectTypeOf } from 'vitest';
import { Users } from './users.js';

const app = express();
const di = new DependencyConfigurator();

app.use(requestScope(di, { setup: (_scope, req) => expectTypeOf(req).toEqualTypeOf<Request>() }));
di.addScoped(Users, { inject: [ExpressRequest], useFactory: (req) => new Users(req.hostname) });

app.get(
  '/users/:id',
  handler(async (req, res, users = Dependency(Users)) => {
    expectTypeOf(req.params.id).toEqualTypeOf<string>();
    expectTypeOf(users).toEqualTypeOf<Users>();
    // @ts-expect-error the route has no such parameter
    res.json(req.params.name);
    return scopeOf(req).level;
  }),
);
app.get(
  '/a/:id',
  handler(async (req, users = Dependency(Users)) => users.find(req.params.id)),
);
app.get(
  '/b',
  handler(async (users = Dependency(Users)) => expectTypeOf(users).toEqualTypeOf<Users>()),
);
app.get(
  '/c/:id',
  express.json(),
  handler((req) => req.params.id),
);

app.post<{ id: string }, { ok: boolean }, { name: string }>(
  '/users/:id',
  handler(async (req, res) => {
    expectTypeOf(req.body).toEqualTypeOf<{ name: string }>();
    // @ts-expect-error not the declared response
    res.json({ ok: 'yes' });
  }),
);

app.use(
  handler(async (_req, _res, next, users = Dependency(Users)) => {
    expectTypeOf(next).toEqualTypeOf<NextFunction>();
    expectTypeOf(users).toEqualTypeOf<Users>();
  }),
);

const onError = handler(async (error, req, res, _next, users = Dependency(Users)) => {
  expectTypeOf(error).toBeUnknown();
  res.status(500).json(await users.find(req.path));
});
expectTypeOf(onError).toExtend<ErrorRequestHandler>();
app.use(onError);
app.use(handler(async (error, _req, res, _next) => res.send(String(error))));
app.use(
  handler(async (error: Error, _req: Request, res: Response, _next: NextFunction) => res.send(error.message)),
);

const explicit = injected([Users], (users, req: Request<{ id: string }>) => users.find(req.params.id));
app.get('/explicit/:id', handler(explicit));

declare class Controller {
  name: string;
  show(req: Request<{ id: string }>, res: Response, users?: Users): Promise<object>;
  create(req: Request<object, unknown, { name: string }>): object;
  fail(error: Error, req: Request, res: Response, next: NextFunction): void;
  count(limit: number): number;
}
app.get('/users/:id', handler(Controller, 'show'));
app.post('/users', handler(Controller, 'create'));
express.Router().get('/:id', handler(Controller, 'show'));
export const standalone = handler(Controller, 'show');
app.use(handler(Controller, 'fail'));
// @ts-expect-error no such method
handler(Controller, 'missing');
// @ts-expect-error not a method
handler(Controller, 'name');
// @ts-expect-error not a handler
handler(Controller, 'count');
// @ts-expect-error not a handler
handler((limit: number) => limit);

app.get(
  '/throws',
  handler(() => {
    throw new Error('no');
  }),
);
app.get(
  '/node',
  handler((req: IncomingMessage, res: ServerResponse) => res.end(req.url)),
);
app.route('/chained/:id').get(handler((req) => expectTypeOf(req.params.id).toEqualTypeOf<string>()));
export const declared: RequestHandler<{ id: number }> = handler((req) =>
  expectTypeOf(req.params.id).toBeNumber(),
);
export const undeclared = handler((req, res) => res.json(req.query));
app.get('/undeclared/:id', undeclared);
