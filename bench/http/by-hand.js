import * as app from './services.js';

const config = new app.Config();
const clock = new app.Clock();
const pool = new app.Pool();

function controllerFor(request, connection) {
  const accounts = new app.Accounts(
    new app.Users(connection),
    new app.Orders(connection),
    new app.Prices(config),
  );
  return new app.Controller(accounts, new app.RequestInfo(request), new app.Stamp(clock));
}

export function express(server, { writes }) {
  server.get('/users/:id', async (req, res) => {
    const connection = new app.Connection(pool);
    try {
      const transaction = writes ? new app.Transaction(connection) : undefined;
      const body = await controllerFor(req, connection).show(req.params.id);
      if (writes) await transaction.commit();
      res.json(body);
    } finally {
      await connection.dispose();
    }
  });
}

export function koa(server, { writes }) {
  server.use(async (ctx) => {
    const connection = new app.Connection(pool);
    try {
      const transaction = writes ? new app.Transaction(connection) : undefined;
      ctx.body = await controllerFor(ctx, connection).show(ctx.path.slice('/users/'.length));
      if (writes) await transaction.commit();
    } finally {
      await connection.dispose();
    }
  });
}
