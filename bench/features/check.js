import assert from 'node:assert/strict';
import { runInThisContext } from 'node:vm';
import { Dependency, DependencyConfigurator } from 'scopewire';
import { handler, requestScope } from 'scopewire/express';
import { layeredSingletons } from '../scenarios/graphs.js';
import { lines } from '../scenarios/source.js';
import { milliseconds } from '../support/timing.js';

/**
 * The source of an application with `count` scoped providers and half as many routes. Each class has a method with a
 * marker, every fifth has a factory with markers, and each route has two markers and a text of its own.
 */
function applicationSource(count) {
  const { providers } = layeredSingletons(count);
  const typeAt = (index) => providers[index % count].type;
  const declare = ({ type }, index) =>
    `class ${type} { async find${index}(id, other = Dependency(${typeAt(index + 3)})) { ran(); } }`;
  const register = ({ type, needs }, index) => {
    const keys = needs.map((need) => need.type);
    const markers = keys.map((key, at) => `need${at} = Dependency(${key})`);
    return `di.addScoped(${type}, { ${index % 5 ? `inject: [${keys}]` : `useFactory: (${markers}) => ran()`} });`;
  };
  const route = (_, index) =>
    `handler(async (req, res, a = Dependency(${typeAt(count - 1 - index)}), b = Dependency(${typeAt(index)})) => ran(${index})),`;
  return `({ di, Dependency, handler, requestScope, ran }, more) => {
    ${lines(providers, declare)}
    ${lines(providers, register)}
    return [requestScope(di), ${lines(providers.slice(count / 2), route)} more && handler((req, a = Dependency(more)) => {})];
  }`;
}

/** The process's first check, after loading: what `scopewire check` and `start()` spend. */
export async function check(count) {
  const load = runInThisContext(applicationSource(count), { filename: 'application.js' });
  const parts = { Dependency, handler, requestScope, ran: () => assert.fail('Checking ran a body.') };
  const di = new DependencyConfigurator({ strict: true });
  const routes = load({ ...parts, di });
  const time = await milliseconds(() => di.validate());

  const roles = di.graph().nodes.map(({ role }) => role);
  assert.equal(roles.filter((role) => role === 'route').length, routes.length - 2);
  assert.equal(roles.filter((role) => role === 'method').length, count);
  const broken = new DependencyConfigurator({ strict: true });
  routes.push(load({ ...parts, di: broken }, 'Unregistered'));
  await assert.rejects(broken.validate(), /has 1 problem/);
  return time;
}
