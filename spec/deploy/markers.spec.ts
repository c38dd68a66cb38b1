// A deployment and the warnings of its container.
import { type ConfiguratorOptions, Dependency, DependencyConfigurator } from 'scopewire';
import { ServiceRegistry } from 'scopewire/deploy';
import { expect, it } from 'vitest';
import { prepare } from '../../lib/deploy/prepare.js';
import { file, start, withServer } from './support.js';

class Users {
  async list(_input: unknown, mailer = Dependency('mailer')) {
    return mailer;
  }
}

function application(options: ConfiguratorOptions = {}, expose: string[] | undefined = ['list']) {
  const codes: string[] = [];
  const di = new DependencyConfigurator({ ...options, onWarning: ({ code }) => codes.push(code) });
  const type = { class: Users, create: () => new Users(), ...(expose.length > 0 && { expose }) };
  return { di, codes, registry: new ServiceRegistry(di).addServiceType('users', type) };
}

const USERS = 'service-definitions: { users: { type: users } }';
const ONE_SERVER = withServer(USERS, 'published-services: [users]');

it("warns once of a marker in a service's method, for any number of servers, and serves", async () => {
  const { registry, codes } = application();
  const server = '{ addr: ":0", published-services: [users] }';
  const both = file(`${USERS}\ndeployments: { d: { servers: { a: ${server}, b: ${server} } } }`);
  await prepare(registry, both, ({ servers }) => servers, {});
  await start(registry, ONE_SERVER);
  expect(codes).toEqual(['MISSING_PROVIDER']);
});

it('refuses it if the container is strict', async () => {
  await expect(start(application({ strict: true }).registry, ONE_SERVER)).rejects.toThrow(
    /users.list .* -> mailer/,
  );
});

it('does not need at the start what only a marker asks for', async () => {
  const { registry, codes } = application();
  registry.addServiceType('mailer', { create: () => ({}) });
  const yaml = "service-definitions: { users: { type: users }, mailer: { config: { key: '${UNSET}' } } }";
  await start(registry, withServer(yaml, 'published-services: [users]'));
  expect(codes).toEqual([]);
});

it("follows the container's strict and onWarning, unless it has its own", async () => {
  const prepared = (options: ConfiguratorOptions, own = {}) => {
    const { di, registry, codes } = application(options, []);
    di.addSingleton('mailer', { useValue: {} });
    return prepare(registry, file(ONE_SERVER), ({ servers }) => servers, {}, own).then(() => codes);
  };
  expect(await prepared({})).toEqual(['UNLISTED_ROUTE']);
  await expect(prepared({ strict: true })).rejects.toThrow('UNLISTED_ROUTE');
  expect(await prepared({ strict: true }, { strict: false, onWarning() {} })).toEqual([]);
});
