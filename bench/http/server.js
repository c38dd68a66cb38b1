import { createServer } from 'node:http';
import { report } from '../support/child.js';
import { counts } from './services.js';

const [framework, route, wiring] = process.argv.slice(2);
const { default: Application } = await import(framework);
const routes = await import(wiring === 'by hand' ? './by-hand.js' : './with-scopewire.js');

const app = new Application();
// The load generator drops its connections when time is up, which Koa would log.
app.silent = true;
routes[framework](app, { writes: route === 'write', ambient: wiring === 'ambient' });

const listen = (server) =>
  new Promise((resolve) => server.listen(0, '127.0.0.1', () => resolve(server.address().port)));

report({
  port: await listen(createServer(framework === 'koa' ? app.callback() : app)),
  countsPort: await listen(createServer((_req, res) => res.end(JSON.stringify(counts)))),
});
