import { Dependency, DependencyConfigurator } from 'scopewire';
import * as forExpress from 'scopewire/express';
import * as forKoa from 'scopewire/koa';
import * as app from './services.js';

const { Controller, Transaction } = app;

function container(requestKey, ambient) {
  return new DependencyConfigurator({ ambient })
    .addSingleton(app.Config)
    .addSingleton(app.Clock)
    .addSingleton(app.Pool)
    .addTransient(app.Stamp, { inject: [app.Clock] })
    .addTransient(app.Prices, { inject: [app.Config] })
    .addScoped(app.RequestInfo, { inject: [requestKey] })
    .addScoped(app.Connection, { inject: [app.Pool] })
    .addScoped(Transaction, { inject: [app.Connection], commit: (transaction) => transaction.commit() })
    .addScoped(app.Users, { inject: [app.Connection] })
    .addScoped(app.Orders, { inject: [app.Connection] })
    .addScoped(app.Accounts, { inject: [app.Users, app.Orders, app.Prices] })
    .addScoped(Controller, { inject: [app.Accounts, app.RequestInfo, app.Stamp] });
}

export function express(server, { writes, ambient }) {
  const { requestScope, handler, ExpressRequest } = forExpress;
  const read = async (req, _res, users = Dependency(Controller)) => users.show(req.params.id);
  const write = async (req, _res, users = Dependency(Controller), _tx = Dependency(Transaction)) =>
    users.show(req.params.id);
  server.use(requestScope(container(ExpressRequest, ambient)));
  server.get('/users/:id', handler(writes ? write : read));
}

export function koa(server, { writes, ambient }) {
  const { requestScope, handler, KoaContext } = forKoa;
  const read = async (ctx, users = Dependency(Controller)) => users.show(ctx.path.slice('/users/'.length));
  const write = async (ctx, users = Dependency(Controller), _tx = Dependency(Transaction)) =>
    users.show(ctx.path.slice('/users/'.length));
  server.use(requestScope(container(KoaContext, ambient)));
  server.use(handler(writes ? write : read));
}
