// Serves GET and POST /users in the way that the first argument names, and reports its port.
import { createServer, IncomingMessage, ServerResponse } from 'node:http';
import { fileURLToPath } from 'node:url';
import express from 'express';
import { DependencyConfigurator } from 'scopewire';
import { serve, ServiceRegistry } from 'scopewire/deploy';
import { report } from '../support/child.js';

class Users {
  async get({ id }) {
    return { id, name: 'Ada' };
  }

  async create({ name }) {
    return { id: '7', name };
  }
}

/** What `serve` does to spare Express from swapping prototypes, so that the cost of the rest shows. */
function classesFor(app) {
  const classes = {
    IncomingMessage: class extends IncomingMessage {},
    ServerResponse: class extends ServerResponse {},
  };
  app.request = Object.setPrototypeOf(classes.IncomingMessage.prototype, app.request);
  app.response = Object.setPrototypeOf(classes.ServerResponse.prototype, app.response);
  return classes;
}

if (process.argv[2] === 'generated') {
  const registry = new ServiceRegistry(new DependencyConfigurator().addSingleton(Users)).addServiceType(
    'users',
    { class: Users, expose: ['get', 'create'] },
  );
  const file = fileURLToPath(new URL('deploy.yaml', import.meta.url));
  const { urls } = await serve(registry, file, 'split.users', { signals: false, strict: true, env: {} });
  report(Number(new URL(urls[0]).port));
} else {
  const users = new Users();
  const app = express().disable('x-powered-by');
  app.get('/users/:id', async (req, res) => {
    res.json({ status: 'success', data: await users.get({ id: req.params.id }) });
  });
  app.post('/users', express.json(), async (req, res) => {
    res.json({ status: 'success', data: await users.create(req.body) });
  });
  const server = createServer(process.argv[2] === 'by hand, tuned' ? classesFor(app) : {}, app);
  server.listen(0, '127.0.0.1', () => report(server.address().port));
}
