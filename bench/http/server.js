import { createServer } from 'node:http';
import { report } from '../support/child.js';
import { counts } from './services.js';

const [framework, route, wiring] = process.argv.slice(2);
const { default: Application } = await import(framework);
const routes = await import(wiring === 'by hand' ? './by-hand.js' : './with-scopewire.js');

const app = new Application();
routes[framework](app, { writes: route === 'write', ambient: wiring === 'ambient' });

const listen = (server) =>
  new Promise((resolve) => server.listen(0, '127.0.0.1', () => resolve(server.address().port)));

function status(req, res) {
  const { user, system } = process.cpuUsage();
  res.end(JSON.stringify(req.url === '/cpu' ? user + system : counts));
}

report({
  port: await listen(createServer(framework === 'koa' ? app.callback() : app)),
  statusPort: await listen(createServer(status)),
});
