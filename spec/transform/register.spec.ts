import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { installProject, PEERS, printed, SAMPLE_PACKAGES } from './support/installed.js';
import { writeFiles } from './support/project.js';
import { nodeRelease } from './support/runtimes.js';
import { sampleProject, sampleReport } from './support/sample-app.js';

const REGISTER = ['--import', 'scopewire/register'];
const TSX = [...PEERS, 'tsx'];

/** CommonJS as Node's own stripping needs it: only types come by `import`. */
const commonJs = {
  'clock.cts': '\uFEFF// é😀\r\nexport interface Clock { now(): number }\r\n',
  'service.cts': `
    import type { Clock } from './clock.cts';
    class Service { clock: Clock; constructor(clock: Clock) { this.clock = clock; } }
    exports.Service = Service;`,
  'main.cts': `#!/usr/bin/env node
    import type { Clock } from './clock.cts';
    const { DependencyConfigurator, keyOf } = require('scopewire');
    const { Service } = require('./service.cts');
    const di = new DependencyConfigurator().addSingleton(keyOf<Clock>(), { useValue: 'clock' }).addSingleton(Service);
    const isAsSaved = !require('node:fs').readFileSync(__filename, 'utf8').includes('scopewire' + ': 1');
    console.log(JSON.stringify([di.resolveSync(Service).clock, isAsSaved]));`,
  'mixed.mts': `
    import { DependencyConfigurator, keyOf } from 'scopewire';
    import type { Clock } from './clock.cts';
    import { Service } from './service.cts';
    const di = new DependencyConfigurator().addSingleton(keyOf<Clock>(), { useValue: 'clock' }).addSingleton(Service);
    console.log(JSON.stringify(di.resolveSync(Service).clock));`,
  'broken.ts': 'const a = 1;\nclass A { constructor(a: , b) {} }',
};

describe.for([20, 22, 24])('node --import scopewire/register on Node %i', (major) => {
  it.for(['module', 'commonjs'])('runs a project of type %s through tsx', async (type, context) => {
    const binary = nodeRelease(major, context);
    const { node } = await installProject({ ...sampleProject(type), ...commonJs }, [
      ...TSX,
      ...SAMPLE_PACKAGES,
    ]);
    const run = (file: string) => node([...REGISTER, file], { binary });

    const cold = await run('src/main.ts');
    expect(printed(cold)).toEqual(sampleReport);
    expect(cold.stderr).toBe('');
    expect(printed(await run('src/main.ts'))).toEqual(sampleReport);
    expect(printed(await run('main.cts'))).toEqual(['clock', true]);
    expect(printed(await run('mixed.mts'))).toBe('clock');
    expect((await run('broken.ts')).stderr).toContain('broken.ts:2:26: ');
  });
});

describe.for([22, 24])("Node %i's own type stripping", (major) => {
  it('runs ES modules and CommonJS with no tsx', async (context) => {
    const binary = nodeRelease(major, context);
    const { node } = await installProject({ ...sampleProject(), ...commonJs }, [
      ...PEERS,
      ...SAMPLE_PACKAGES,
    ]);
    const run = (file: string) => node([...REGISTER, file], { binary });

    expect(printed(await run('src/main.ts'))).toEqual(sampleReport);
    expect(printed(await run('main.cts'))).toEqual(['clock', true]);
    expect(printed(await run('mixed.mts'))).toBe('clock');
  });
});

describe('scopewire/register', () => {
  it('works beside --import tsx in either order, and when a running program imports it', async () => {
    const later = `await import('scopewire/register'); await import('./src/main.ts');`;
    const { node } = await installProject({ ...sampleProject(), 'later.mjs': later }, [
      ...TSX,
      ...SAMPLE_PACKAGES,
    ]);

    expect(printed(await node(['--import', 'tsx', ...REGISTER, 'src/main.ts']))).toEqual(sampleReport);
    expect(printed(await node([...REGISTER, '--import', 'tsx', 'src/main.ts']))).toEqual(sampleReport);
    expect(printed(await node(['later.mjs']))).toEqual(sampleReport);
  });

  it('does not answer from its cache after a declaration moves, or when the cache is damaged', async () => {
    const main = (from: string) => `
      import { DependencyConfigurator, keyOf } from 'scopewire';
      import { Service } from './service.js';
      const di = new DependencyConfigurator().addSingleton(keyOf<import('./${from}.js').Clock>(), { useValue: '${from}' });
      console.log(JSON.stringify(di.addSingleton(Service).resolveSync(Service).clock));`;
    const declaredIn = (file: string) => ({
      [`${file}.ts`]: 'export interface Clock {}',
      'ports.ts': `export type * from './${file}.js';`,
      'main.ts': main(file),
    });
    const service = `import type { Clock } from './ports.js'; export class Service { constructor(readonly clock: Clock) {} }`;
    const { dir, node } = await installProject(
      { 'package.json': '{"type":"module"}', 'service.ts': service, ...declaredIn('old') },
      TSX,
    );
    const run = async () => printed(await node([...REGISTER, 'main.ts']));

    expect(await run()).toBe('old');
    rmSync(join(dir, 'old.ts'));
    writeFiles(dir, declaredIn('new'));
    expect(await run()).toBe('new');

    const cache = join(dir, 'node_modules/.cache/scopewire');
    expect(readdirSync(cache)).toHaveLength(2);
    for (const entry of readdirSync(cache)) writeFileSync(join(cache, entry), '{"digest":');
    expect(await run()).toBe('new');
  });

  it('gives the command that installs what is missing', async (context) => {
    const { node } = await installProject({ 'main.ts': '' }, ['oxc-resolver']);

    const register = await node([...REGISTER, 'main.ts'], { binary: nodeRelease(20, context) });
    expect(register.stderr).toContain('\n  npm install --save-dev oxc-parser tsx\n');
    const plugin = await node(['--import', 'scopewire/unplugin', '--eval', '']);
    expect(plugin.stderr).toContain('\n  npm install --save-dev oxc-parser magic-string unplugin\n');
  });
});
