import { expect, test } from 'vitest';
import { installPacked } from '../support/packed.js';

const main = `
import { Dependency, DependencyConfigurator } from 'scopewire';

class Pool {}
const di = new DependencyConfigurator().addSingleton(Pool);
await di.run((pool = Dependency(Pool)) => console.log('done'));
await di.close();
`;

test('DEBUG=scopewire writes to standard error alone, and without it the process is silent', async () => {
  const project = await installPacked({ files: { 'main.js': main } });
  const run = (DEBUG: string) => project.run('node', ['main.js'], { env: { DEBUG } });
  expect(await run('scopewire')).toEqual({
    code: 0,
    stdout: 'done\n',
    stderr: expect.stringContaining('built Pool (singleton)'),
  });
  expect(await run('')).toEqual({ code: 0, stdout: 'done\n', stderr: '' });
});
