import { once } from 'node:events';
import type { IncomingMessage, RequestListener } from 'node:http';
import type { Socket } from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { bodyParser } from '@koa/bodyparser';
import express, { type ErrorRequestHandler, type Request, type Response } from 'express';
import Koa, { type Context, type Next } from 'koa';
import { Dependency, Scope } from '../../lib/index.js';
import * as forExpress from '../../lib/adapters/express.js';
import * as forKoa from '../../lib/adapters/koa.js';
import { kindOf } from './plan.js';
import { di, Ledger, onError, setUp } from './services.js';

/** Every kind of request writes first, so a wrong commit always leaves a row to find. */
async function work(body: unknown, ledger: Ledger, scope: Scope) {
  const { id } = body as { id: number };
  const seen = await ledger.write(id);
  const kind = kindOf(id);
  if (kind === 'thrown') throw new Error('Planned failure');
  if (kind === 'abort-in-handler' || kind === 'abort-at-commit') process.send!({ written: id });
  if (kind === 'abort-in-handler') {
    if (!scope.signal.aborted) await once(scope.signal, 'abort');
    // The scope must still be whole, and returning normally must not commit it.
    await ledger.touch().catch(onError);
  }
  return { kind, answer: { seen } };
}

/** Node stops reading these, so it never sees their clients leave, and keeps them for `keepAliveTimeout`. */
export const unreadSockets: Socket[] = [];

/** When it fails, `pipeline` destroys the request and sets its `socket` to null. */
async function unzip(req: IncomingMessage, ledger: Ledger): Promise<void> {
  unreadSockets.push(req.socket);
  await ledger.write(Number(req.headers['x-id']));
  await pipeline(req, createGunzip(), new PassThrough().resume());
}

async function failingStrategy(): Promise<void> {
  throw new Error('Planned failure');
}

function inPieces(answer: object) {
  const text = JSON.stringify(answer);
  return Readable.from([text.slice(0, 5), text.slice(5)]);
}

function expressApp(): RequestListener {
  async function write(req: Request, res: Response, ledger = Dependency(Ledger), scope = Dependency(Scope)) {
    const { kind, answer } = await work(req.body, ledger, scope);
    if (kind === 'streamed') await pipeline(inPieces(answer), res);
    else if (kind === 'refused') res.status(422).json(answer);
    else if (kind === 'answered') res.status(201).json(answer);
    else return answer;
    return undefined;
  }
  const sendError: ErrorRequestHandler = (_error, _req, res, _next) => {
    if (res.headersSent) res.destroy();
    else res.status(500).json({});
  };
  const recover: ErrorRequestHandler = (_error, _req, _res, next) => next();
  // Plain, so that nothing of scopewire's stands between the failure and the answer.
  function upload(req: Request, res: Response) {
    di.currentScope!.resolve(Ledger)
      .then((ledger) => unzip(req, ledger))
      .catch(() => res.status(400).end());
  }
  return express()
    .use(forExpress.requestScope(di, { setup: (scope, req) => setUp(scope, req.get('x-id')), onError }))
    .post('/not-gzip', upload)
    .use(express.json())
    .post('/recovered', forExpress.handler(failingStrategy), recover, forExpress.handler(write))
    .post('/', forExpress.handler(write))
    .use(sendError);
}

function koaApp(): RequestListener {
  async function write(ctx: Context, ledger = Dependency(Ledger), scope = Dependency(Scope)) {
    const { kind, answer } = await work(ctx.request.body, ledger, scope);
    if (kind === 'returned') return answer;
    ctx.status = kind === 'refused' ? 422 : 201;
    ctx.body = kind === 'streamed' ? inPieces(answer) : answer;
    return undefined;
  }
  const strategy = forKoa.handler(failingStrategy);
  async function route(ctx: Context, next: Next) {
    if (ctx.path === '/not-gzip') {
      await unzip(ctx.req, await di.currentScope!.resolve(Ledger)).catch(() => (ctx.status = 400));
      return;
    }
    if (ctx.path === '/recovered') await strategy(ctx, async () => {}).catch(() => {});
    await next();
  }
  const app = new Koa()
    .use(forKoa.requestScope(di, { setup: (scope, ctx) => setUp(scope, ctx.get('x-id')), onError }))
    .use(route)
    .use(bodyParser())
    .use(forKoa.handler(write));
  app.silent = true;
  return app.callback();
}

export const apps = { express: expressApp, koa: koaApp };
export type Framework = keyof typeof apps;
