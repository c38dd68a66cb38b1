import { format } from 'node:util';
import { Dependency, DependencyConfigurator } from 'scopewire';
import { afterEach, expect, test, vi } from 'vitest';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

async function linesWith(DEBUG: string | undefined) {
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  vi.stubEnv('DEBUG', DEBUG);
  const di = new DependencyConfigurator().addScoped('%d password', {
    useFactory: () => 'hunter2',
    dispose() {},
  });
  await di.run((_ = Dependency('%d password')) => {});
  return logged.mock.calls.map((call) => format(...call));
}

test('DEBUG=scopewire logs a line for each event, with names and times but no value', async () => {
  expect(
    (await linesWith('scopewire')).map((line) => line.replace(/#\d+/, '#n').replace(/[\d.]+ ms/, 't')),
  ).toEqual([
    'scopewire request#n scope-opened',
    'scopewire request#n built %d password (scoped) t',
    'scopewire request#n cleaned %d password (scoped) t',
    'scopewire request#n scope-closed t',
  ]);
});

test.each(['*', 'scopewire*', 'scopewire:*', 'express:*,scopewire', 'koa scopewire'])(
  'DEBUG=%s turns it on',
  async (pattern) => {
    expect(await linesWith(pattern)).toHaveLength(4);
  },
);

test.each([undefined, '', 'express:*', 'scopewired', '*,-scopewire'])(
  'DEBUG=%s leaves it off',
  async (pattern) => {
    expect(await linesWith(pattern)).toEqual([]);
  },
);
