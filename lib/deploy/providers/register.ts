import { MADE_CLASS } from '../../core/reflection/made-class.js';
import type { DependencyConfigurator, Key } from '../../index.js';
import { ServerValues } from '../config-key.js';
import type { Untyped } from '../definitions.js';
import type { ServiceSetup, Plan } from '../plan/plan.js';
import type { Service } from '../plan/services.js';
import { Problems } from '../problems.js';
import type { Callers } from '../remote/caller.js';
import { createClient } from '../remote/client.js';
import { checkingInputs } from './checking-inputs.js';

const ADD = { singleton: 'addSingleton', scoped: 'addScoped', transient: 'addTransient' } as const;

export function checkUnused(di: DependencyConfigurator): void {
  if (!di.has(ServerValues)) return;
  throw new Error(
    'This container already runs a server, or has run one. Make a container and a registry for each.',
  );
}

/** Makes every service a provider under its name, also those that the server is not known to need. */
export function registerServices(plan: Plan, di: DependencyConfigurator, callers: Callers): void {
  di.addSingleton(ServerValues, { useValue: plan.server.values });
  for (const service of plan.services.values()) {
    const { name, type, placement } = service;
    if (placement === 'container') continue;
    if (placement !== 'local') registerRemote(service, plan, di, callers);
    else if (!type?.create && type?.class && di.has(type.class)) di.addAlias(name, type.class);
    else registerLocal(service, plan, di, callers);
  }
  redirectClasses(plan, di);
}

function registerLocal(service: Service, plan: Plan, di: DependencyConfigurator, callers: Callers): void {
  const { name, type, dependencies } = service;
  const lifetime = type?.lifetime ?? 'singleton';
  const takesInput = plan.published.has(name) || type?.inputs !== undefined;
  const readMethods = (made: unknown): unknown => {
    if (takesInput) type!.inputRules.read(made);
    return made;
  };
  const create = (instances: unknown[], { config }: ServiceSetup): unknown => {
    const deps = dependencies.map(({ key, name: other }, index) => [
      key,
      checkingInputs(instances[index], plan.services.get(other)),
    ]);
    // A service with no `create` has a problem, and so never gets its setup.
    const run = (): unknown => type!.create!(Object.fromEntries(deps), config as Untyped);
    const made = lifetime === 'singleton' ? callers.outside(run) : run();
    return made instanceof Promise ? made.then(readMethods) : readMethods(made);
  };
  const withSetup = setupFor(service, plan);
  const factory = (...instances: unknown[]): unknown => withSetup((setup) => create(instances, setup));
  di[ADD[lifetime]](name, {
    inject: dependencies.map((dependency): Key => dependency.name),
    useFactory: Object.assign(factory, { [MADE_CLASS]: type?.class }),
    dispose: type?.dispose,
    commit: type?.commit,
  });
}

function registerRemote(service: Service, plan: Plan, di: DependencyConfigurator, callers: Callers): void {
  const { name, type } = service;
  const withSetup = setupFor(service, plan);
  const context = { callers, hops: plan.hops, secrets: plan.server.values.secrets };
  const create = ({ config, remote }: ServiceSetup): unknown => {
    const { client, request } = createClient(remote!, type?.knownMethods, context);
    return type?.remote ? type.remote(client, { config: config as Untyped, request }) : client;
  };
  di.addSingleton(name, {
    inject: [],
    useFactory: () => callers.outside(() => withSetup(create)),
    dispose: type?.remote ? undefined : false,
  });
}

/** A needed service has its setup ready. Another reads it if it is ever asked for. */
function setupFor(service: Service, plan: Plan): (use: (setup: ServiceSetup) => unknown) => unknown {
  let late: ServiceSetup | undefined;
  const read = async (): Promise<ServiceSetup> => {
    const problems = new Problems();
    const setup = await plan.readSetup(service, problems);
    problems.throwIfAny();
    return (late = setup);
  };
  return (use) => {
    const ready = plan.needed.get(service.name) ?? late;
    return ready ? use(ready) : read().then(use);
  };
}

/** Those who inject the class of a remote service must get its client, and not build a second, local one. */
function redirectClasses({ services }: Plan, di: DependencyConfigurator): void {
  const owners = new Map<Key, Service | undefined>();
  for (const service of services.values()) {
    const key = service.type?.create ? undefined : service.type?.class;
    // A class that several services share stands for none of them.
    if (key) owners.set(key, owners.has(key) ? undefined : service);
  }
  for (const [key, service] of owners) {
    if (service?.placement !== 'remote' && service?.placement !== 'external') continue;
    di.addAlias(key, service.name, { override: di.has(key) });
  }
}
