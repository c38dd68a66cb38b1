import assert from 'node:assert/strict';
import { Dependency, DependencyConfigurator } from 'scopewire';
import { nanosecondsPerOperation } from '../support/timing.js';

class Logger {}
class Session {}
class Mailer {}

function timeCalls(fn, options) {
  return nanosecondsPerOperation(async (count) => {
    for (let id = 0; id < count; id++) await fn(id);
  }, options);
}

export const emptyCall = (options) => timeCalls(async () => {}, options);

export async function threeMarkers(options) {
  const scope = new DependencyConfigurator()
    .addSingleton(Logger)
    .addScoped(Session)
    .addScoped(Mailer)
    .scope();
  const warm = [Logger, Session, Mailer].map((key) => scope.resolveSync(key));
  let wrong = 0;
  const handle = await scope.resolve(
    async (id, logger = Dependency(Logger), session = Dependency(Session), mailer = Dependency(Mailer)) => {
      if (logger !== warm[0] || session !== warm[1] || mailer !== warm[2]) wrong++;
      return id;
    },
  );
  assert.equal(await handle(7), 7);
  const time = await timeCalls(handle, options);
  assert.equal(wrong, 0, 'A marker gave the wrong instance.');
  await scope.close();
  return time;
}
