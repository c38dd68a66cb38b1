import { setMaxListeners } from 'node:events';
import type { Server } from 'node:http';
import { inspect } from 'node:util';
import type { RequestHandler } from 'express';
import { requestScope } from '../../adapters/express.js';
import { closeOnSignal, shutdown } from '../../adapters/node.js';
import type { DependencyConfigurator } from '../../index.js';
import type { Untyped } from '../definitions.js';
import type { Plan } from '../plan/plan.js';
import { buildServices } from '../providers/build.js';
import { checkUnused, registerServices } from '../providers/register.js';
import { Callers } from '../remote/caller.js';
import type { Secrets } from '../values/secrets.js';
import { createApp } from './app.js';
import { listen } from './listen.js';
import type { RunningServer, ServeOptions } from './options.js';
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
  const servers: Server[] = [];
  const stopping = { servers, timeout: plan.settings.shutdownTimeout };
  const container = redacting(di, secrets);
  const urls: string[] = [];
  let isSignalled = false;
  const checkNoSignal = (): void => {
    if (isSignalled) throw new StoppedError(plan.server.id);
  };
  // From now, so that a signal during a slow start still cleans up what has been built.
  const ignoreSignals =
    options.signals === false
      ? undefined
      : closeOnSignal(container, { ...stopping, workers: [{ close: () => (isSignalled = true) }] });

  try {
    const callers = new Callers(di);
    registerServices(plan, di, callers);
    const openScope = requestScope(di, {
      setup: options.setup,
      commitWhen: options.commitWhen,
      onError: report,
    });
    const listeners = await buildServices(plan, di);
    const calls = [...plan.services.values()].some(
      ({ placement }) => placement === 'remote' || placement === 'external',
    );
    const shared = {
      plan,
      openScope,
      middlewares: await createMiddlewares(plan),
      callers: calls ? callers : undefined,
      report,
    };

    for (const listener of listeners) {
      const closed = new AbortController();
      setMaxListeners(0, closed.signal);
      const app = await createApp(listener, shared, closed.signal);
      servers.push(serverFor(app).once('close', () => closed.abort()));
    }
    for (const [index, listener] of listeners.entries()) {
      checkNoSignal();
      urls.push(await listen(servers[index]!, listener));
    }
    checkNoSignal();
  } catch (error) {
    const reason = isSignalled ? new StoppedError(plan.server.id) : secrets.redactError(error);
    await shutdown(container, stopping).catch(report);
    ignoreSignals?.();
    throw reason;
  }

  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= shutdown(container, stopping).finally(ignoreSignals));
  return { name: plan.server.id, urls, close, [Symbol.asyncDispose]: close };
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
