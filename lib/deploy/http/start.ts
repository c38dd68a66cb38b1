import { setMaxListeners } from 'node:events';
import type { Server } from 'node:http';
import { inspect } from 'node:util';
import type { RequestHandler } from 'express';
import { requestScope } from '../../adapters/express.js';
import { closeOnSignal, shutdown } from '../../adapters/node.js';
import type { DependencyConfigurator } from '../../index.js';
import type { Untyped } from '../definitions.js';
import type { Listener } from '../plan/listeners.js';
import type { Plan } from '../plan/plan.js';
import { buildServices } from '../providers/build.js';
import { checkUnused, registerServices } from '../providers/register.js';
import { Callers } from '../remote/caller.js';
import { HOPS_HEADER } from '../remote/hops.js';
import type { Secrets } from '../values/secrets.js';
import { addEndpoints, createApp } from './app.js';
import { listen } from './listen.js';
import type { RunningServer, ServeOptions } from './options.js';
import type { Status } from './probes.js';
import { serverFor } from './server.js';

// Text that is cut short could end in half a value, which would no longer be recognised.
const LOG_FORMAT = { depth: 5, maxStringLength: null };

/** Builds what a plan needs and listens. If any step fails, all that was done is undone. */
export async function start(
  plan: Plan,
  di: DependencyConfigurator,
  options: ServeOptions,
): Promise<RunningServer> {
  checkUnused(di);
  const { secrets } = plan.server.values;
  const log = (error: unknown): void =>
    console.error(`${plan.server.id}: ${secrets.redact(inspect(error, LOG_FORMAT))}`);
  const report = (error: unknown): void => {
    // A logger that fails must not take the reply, or the process, with it.
    new Promise((resolve) => resolve((options.onError ?? log)(error))).catch(() => log(error));
  };
  const status: Status = { isStarted: false, isStopping: false };
  const servers: Server[] = [];
  const container = redacting(di, secrets);
  const { shutdownTimeout: timeout, shutdownDelay: delay } = plan.settings;
  const onShutdown = (): void => void (status.isStopping = true);
  // `onShutdown` is awaited, and with no delay the listeners have to close at once.
  const stopping = {
    servers,
    timeout,
    ...(delay ? { delay, onShutdown } : { workers: [{ close: onShutdown }] }),
  };
  // From now, so that a signal during a slow start still cleans up what has been built.
  const ignoreSignals = options.signals === false ? undefined : closeOnSignal(container, stopping);
  const checkNoSignal = (): void => {
    if (status.isStopping) throw new StoppedError(plan.server.id);
  };
  const urls: string[] = [];
  const bind = async (isDue: (listener: Listener) => boolean): Promise<void> => {
    for (const [index, listener] of plan.listeners.entries()) {
      checkNoSignal();
      if (isDue(listener)) urls[index] = await listen(servers[index]!, listener);
    }
  };

  try {
    const callers = new Callers(di);
    registerServices(plan, di, callers);
    const calls = [...plan.services.values()].some(
      ({ placement }) => placement === 'remote' || placement === 'external',
    );
    const openScope = requestScope(di, {
      setup: calls ? countingHops(options.setup, callers) : options.setup,
      commitWhen: options.commitWhen,
      onError: report,
    });
    const apps = await Promise.all(plan.listeners.map((listener) => createApp(listener, plan, status)));
    servers.push(...apps.map(serverFor));
    // Probes are answered while the services are built, so that a slow start is not taken for a dead process.
    await bind(({ probes }) => probes.length > 0);

    const listeners = await buildServices(plan, di);
    const middlewares = await createMiddlewares(plan);
    const shared = { plan, openScope, middlewares, callers: calls ? callers : undefined, report };
    for (const [index, listener] of listeners.entries()) {
      const closed = new AbortController();
      setMaxListeners(0, closed.signal);
      servers[index]!.once('close', () => closed.abort());
      await addEndpoints(apps[index]!, listener, shared, closed.signal);
    }
    await bind(({ probes }) => probes.length === 0);
    checkNoSignal();
    status.isStarted = true;
  } catch (error) {
    const reason = status.isStopping ? new StoppedError(plan.server.id) : secrets.redactError(error);
    // It was never ready, so no load balancer has to catch up.
    await shutdown(container, { servers, timeout }).catch(report);
    ignoreSignals?.();
    throw reason;
  }

  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= shutdown(container, stopping).finally(ignoreSignals));
  return { name: plan.server.id, urls, close, [Symbol.asyncDispose]: close };
}

/** A remote call from `setup` is a hop of its request, though it forwards none of its other headers. */
function countingHops(setup: ServeOptions['setup'], callers: Callers): ServeOptions['setup'] {
  if (typeof setup !== 'function') return setup;
  return (scope, request, response) => {
    const hops = request.headers[HOPS_HEADER];
    return callers.run({ scope, headers: { [HOPS_HEADER]: hops } }, () => setup(scope, request, response));
  };
}

class StoppedError extends Error {
  override readonly name = 'AbortError';
  readonly code = 'STOPPED';

  constructor(server: string) {
    super(`A signal stopped ${server} while it was starting.`);
  }
}

/** The container as shutdown sees it. Shutdown logs a failed cleanup, whose error may quote a resolved value. */
function redacting(di: DependencyConfigurator, secrets: Secrets): DependencyConfigurator {
  const view: Pick<DependencyConfigurator, 'scope' | 'close'> = {
    scope: (options) => di.scope(options),
    close: (options) =>
      di.close(options).catch((error: unknown) => Promise.reject(secrets.redactError(error))),
  };
  return view as DependencyConfigurator;
}

async function createMiddlewares(plan: Plan): Promise<Map<string, RequestHandler[]>> {
  const middlewares = new Map<string, RequestHandler[]>();
  for (const [name, { type, config }] of plan.middlewares) {
    const handlers = [await type.create(config as Untyped)].flat();
    if (!handlers.every((each) => typeof each === 'function')) {
      throw new TypeError(
        `The type of middleware "${name}" must return an Express middleware: (config) => (req, res, next) => …`,
      );
    }
    middlewares.set(name, handlers);
  }
  return middlewares;
}
