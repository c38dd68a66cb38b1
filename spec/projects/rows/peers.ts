import { COMMITTED, IMPORTED, plain, PRINT, TRANSFORM, typed } from '../programs.js';
import type { Row, Step } from '../row.js';

const SAVES = 'tx = Dependency(Transaction)) => tx.save()';
const served = (adapter: string, setUp: string) => `${IMPORTED}
  import { once } from 'node:events';
  import { handler, requestScope } from 'scopewire/${adapter}';
  ${setUp}
  if (!server.listening) await once(server, 'listening');
  await (await fetch('http://127.0.0.1:' + server.address().port)).text();
  await Promise.all([di.close(), server.close()]);
  ${PRINT};`;

const programs = {
  ...plain,
  'express.mjs': served(
    'express',
    `import express from 'express';
    const server = express().use(requestScope(di), handler((req, res, ${SAVES})).listen(0, '127.0.0.1');`,
  ),
  'koa.mjs': served(
    'koa',
    `import Koa from 'koa';
    const server = new Koa().use(requestScope(di)).use(handler((ctx, ${SAVES})).listen(0, '127.0.0.1');`,
  ),
  'fastify.mjs': served(
    'fastify',
    `import Fastify from 'fastify';
    const app = Fastify();
    await app.register(requestScope(di));
    await app.get('/', handler(async (request, reply, ${SAVES})).listen({ port: 0, host: '127.0.0.1' });
    const { server } = app;`,
  ),
  'hono.mjs': served(
    'hono',
    `import { serve } from '@hono/node-server';
    import { Hono } from 'hono';
    const app = new Hono().use(requestScope(di)).get('/', handler((c, ${SAVES}));
    const server = serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' });`,
  ),
  'bullmq.mjs': `${IMPORTED}
    import { spawn } from 'node:child_process';
    import { once } from 'node:events';
    import { Queue, Worker } from 'bullmq';
    import { jobProcessor } from 'scopewire/bullmq';
    const connection = { path: process.cwd() + '/redis' };
    const redis = spawn('redis-server', ['--port', '0', '--unixsocket', connection.path, '--save', '']);
    process.once('exit', () => redis.kill());
    await new Promise((resolve) => redis.stdout.on('data', (text) => /ready to accept/i.test(text) && resolve()));
    const worker = new Worker('jobs', jobProcessor(di, (job, ${SAVES}), { connection });
    await Promise.all([once(worker, 'completed', { signal: AbortSignal.timeout(60_000) }), new Queue('jobs', { connection }).add('job', {})]);
    ${PRINT};
    process.exit();`,
  'otel.mjs': `import { traceContainer } from 'scopewire/otel';
    ${plain['scope.mjs'].replace('await di', 'traceContainer(di);\nawait di')}`,
  'deploy.mjs': `import { DependencyConfigurator } from 'scopewire';
    import { serve, ServiceRegistry } from 'scopewire/deploy';
    await (await serve(new ServiceRegistry(new DependencyConfigurator()), 'proxy.yaml')).close();`,
  'proxy.yaml':
    "deployments: { d: { servers: { s: { addr: '127.0.0.1:0', reverse-proxies: [{ prefix: /, target: 'http://127.0.0.1:1' }] } } } }",
  ...typed(),
  'bundle.mjs': `import { build } from 'esbuild';
    import scopewire from 'scopewire/unplugin';
    await build({ entryPoints: ['src/main.ts'], bundle: true, platform: 'node', outfile: 'out.cjs', plugins: [scopewire.esbuild()] });
    await import('./out.cjs');`,
};

const commits = (...names: string[]): Step[] =>
  names.map((name) => ({ run: `node ${name}.mjs`, prints: [COMMITTED] }));

export const peerRows: Row[] = [
  {
    name: 'the newest peers',
    shows: ['Express 5', 'Koa 3', 'Fastify 5', 'Hono 4', 'BullMQ 6', 'unplugin 3', 'magic-string 1'],
    packages: `express@5 koa@3 fastify@5 hono@4 @hono/node-server@1 bullmq@6 ioredis @opentelemetry/api@1 yaml@2 zod@4
      http-proxy-middleware@3 unplugin@3 magic-string@1 esbuild ${TRANSFORM}`,
    files: programs,
    steps: [
      ...commits('express', 'koa', 'fastify', 'hono', 'bullmq', 'otel', 'bundle'),
      { run: 'node deploy.mjs' },
    ],
  },
  {
    name: 'older peers that work',
    shows: [
      'Express 4',
      'Koa 2',
      'Fastify 4',
      'BullMQ 5',
      'OpenTelemetry API 1',
      'unplugin 2',
      'magic-string 0.30',
    ],
    packages: `express@4.17 koa@2.13 fastify@4 bullmq@5 @opentelemetry/api@1.0 unplugin@2 magic-string@0.30 esbuild ${TRANSFORM}`,
    files: programs,
    steps: commits('express', 'koa', 'fastify', 'bullmq', 'otel', 'bundle'),
  },
  {
    name: 'peers that are too old',
    shows: [],
    packages: `yaml@1 tsx@4.7 unplugin@1 magic-string@0.25 http-proxy-middleware@2 oxc-parser@0.60 oxc-resolver@5
      express@5 zod@4`,
    files: programs,
    steps: [
      ...commits('scope', 'express'),
      {
        run: 'node --import scopewire/register src/main.ts',
        fails: [
          'scopewire/register works with tsx 4.23 to 4.x, but 4.7.',
          'npm install --save-dev oxc-parser@latest oxc-resolver@11 tsx@4\n',
        ],
      },
      { run: 'scopewire check src/app.ts', fails: ['works with tsx 4.23 to 4.x'] },
      {
        run: 'node bundle.mjs',
        fails: ['works with unplugin 2 to 3.x, but 1.', 'magic-string@1 unplugin@3\n'],
      },
      { run: 'node deploy.mjs', fails: ['works with yaml 2.3 to 2.x, but 1.', 'npm install yaml@2\n'] },
      { run: 'npm install yaml@2' },
      { run: 'node deploy.mjs', fails: ['works with http-proxy-middleware 3.x, but 2.'] },
    ],
  },
  {
    name: 'a peer that is too new',
    shows: [],
    packages: 'http-proxy-middleware@4 express@5 yaml@2 zod@4',
    files: programs,
    steps: [
      ...commits('express'),
      { run: 'node deploy.mjs', fails: ['works with http-proxy-middleware 3.x, but 4.'] },
    ],
  },
];
