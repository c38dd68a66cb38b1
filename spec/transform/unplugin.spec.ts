import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { rollup } from 'rollup';
import scopewire from 'scopewire/unplugin';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bundlerScripts } from './support/bundler-scripts.js';
import { installProject, PEERS, printed, SAMPLE_PACKAGES } from './support/installed.js';
import { createProject, writeFiles } from './support/project.js';
import { sampleProject, sampleReport } from './support/sample-app.js';

const PACKAGES = [
  ...PEERS,
  ...SAMPLE_PACKAGES,
  'unplugin',
  'magic-string',
  'esbuild',
  'rollup',
  'vite',
  'vitest',
  'webpack',
];

/** service.ts never changes, yet what it is transformed to must follow the declaration. */
const declaredIn = (file: string) => ({
  [`${file}.ts`]: 'export interface Clock {}',
  'ports.ts': `export type * from './${file}.ts';`,
  'main.ts': `
    import { DependencyConfigurator, keyOf } from 'scopewire';
    import type { Clock } from './${file}.ts';
    import { Service } from './service.ts';
    const di = new DependencyConfigurator().addSingleton(keyOf<Clock>(), { useValue: '${file}' });
    console.log(di.addSingleton(Service).resolveSync(Service).clock);`,
});
const moving = {
  'package.json': '{ "name": "moving", "type": "module" }',
  'service.ts': `import type { Clock } from './ports.ts'; export class Service { constructor(readonly clock: Clock) {} }`,
  ...declaredIn('old'),
};

function moveDeclaration(dir: string) {
  writeFiles(dir, declaredIn('new'));
  rmSync(join(dir, 'old.ts'));
}

/** Starts a program that does not end by itself, and returns what it prints, piece by piece. */
function startWatcher(cwd: string, args: string[]) {
  const child = spawn(process.execPath, args, { cwd, env: { PATH: process.env.PATH, NO_COLOR: '1' } });
  const closed = once(child, 'close');
  onTestFinished(async () => {
    child.kill();
    await closed;
  });
  child.stderr.resume();
  const pieces = on(child.stdout, 'data', { close: ['end'] });
  return async () => {
    const { done, value } = await pieces.next();
    if (done) throw new Error('The watcher ended.');
    return String(value[0]);
  };
}

describe.for(['esbuild', 'rollup', 'vite', 'webpack'])('the plugin for %s', (bundler) => {
  it('bundles an application, with no unused class and no path of this machine', async () => {
    const { dir, node } = await installProject({ ...sampleProject(), ...bundlerScripts }, PACKAGES);

    const built = await node([
      '--eval',
      `import('./${bundler}.mjs').then(({ bundle }) => bundle('src/main.ts'))`,
    ]);
    expect(built).toMatchObject({ code: 0, stderr: '' });
    expect(printed(await node(['--enable-source-maps', 'out/main.js']))).toEqual(sampleReport);

    const files = readdirSync(join(dir, 'out'), { recursive: true, encoding: 'utf8' });
    const contents = (pattern: RegExp) =>
      files
        .filter((name) => pattern.test(name))
        .map((name) => readFileSync(join(dir, 'out', name), 'utf8'))
        .join();
    expect(contents(/\.js$/).match(/unused class[\w ]+/g)).toBeNull();
    expect(contents(/\.(?:js|map)$/).includes(dir)).toBe(false);
  });

  it('follows a declaration that moves, in watch mode', async () => {
    const { dir, node } = await installProject({ ...moving, ...bundlerScripts }, PACKAGES);
    const script = `import('./${bundler}.mjs').then(({ watch }) => watch('main.ts', () => console.log('built')))`;
    const nextBuild = startWatcher(dir, ['--eval', script]);
    const result = async () => (await nextBuild(), (await node(['out/main.js'])).stdout);

    expect(await result()).toBe('old\n');
    moveDeclaration(dir);
    // A build may start when only some of the files have changed.
    let latest = '';
    for (let builds = 0; builds < 10 && latest !== 'new\n'; builds++) latest = await result();
    expect(latest).toBe('new\n');
  });
});

describe('the plugin under Vitest', () => {
  const config = `import scopewire from 'scopewire/unplugin'; export default { plugins: [scopewire.vite()] };`;
  const VITEST = 'node_modules/vitest/vitest.mjs';

  it('wires an application, and classes declared inside a test', async () => {
    const test = `
      import { DependencyConfigurator, keyOf } from 'scopewire';
      import { expect, it } from 'vitest';
      import { report } from './src/app.ts';
      it('wires the application', async () => {
        expect({ ...(await report()), failedAt: '' }).toEqual(${JSON.stringify({ ...sampleReport, failedAt: '' })});
      });
      it('wires its own classes', () => {
        interface Clock {}
        class Service { constructor(readonly clock: Clock) {} }
        const di = new DependencyConfigurator().addSingleton(keyOf<Clock>(), { useValue: 1 }).addSingleton(Service);
        expect(di.resolveSync(Service).clock).toBe(1);
      });`;
    const { node } = await installProject(
      { ...sampleProject(), 'vitest.config.js': config, 'app.test.ts': test },
      PACKAGES,
    );

    const { stdout, stderr } = await node([VITEST, 'run']);
    expect(stdout + stderr).toMatch(/Tests +2 passed \(2\)/);
  });

  it('follows a declaration that moves, in watch mode', async () => {
    const test = `import { it } from 'vitest'; import './main.ts'; it('runs', () => {});`;
    const { dir } = await installProject(
      { ...moving, 'vitest.config.js': config, 'main.test.ts': test },
      PACKAGES,
    );
    const next = startWatcher(dir, [VITEST, 'watch']);
    async function outputUntil(pattern: RegExp) {
      let text = '';
      while (!pattern.test(text)) text += await next();
      return text;
    }

    expect(await outputUntil(/Waiting for file changes|Watching for file changes/)).toMatch(/^old$/m);
    moveDeclaration(dir);
    expect(await outputUntil(/^new$/m)).toContain('main.test.ts');
  });
});

describe("the plugin's options and guards", () => {
  const files = {
    'main.ts': `import type { Audit } from './audit'; export class Service { constructor(audit: Audit) {} }`,
    'audit.ts': `export class Audit { kind = 'kept for autoRegister'; }`,
  };

  it.for([
    ['all', true],
    ['none', false],
  ] as const)('lazyImports: %s', async ([lazyImports, isKept]) => {
    const entryPoints = [join(createProject(files).dir, 'main.ts')];
    const plugins = [scopewire.esbuild({ lazyImports })];

    const { outputFiles } = await build({ entryPoints, plugins, bundle: true, write: false, format: 'esm' });
    expect(outputFiles[0]!.text.includes('kept for autoRegister')).toBe(isKept);
  });

  it('refuses an unknown lazyImports', () => {
    expect(() => scopewire.esbuild({ lazyImports: true as never })).toThrow(
      "must be 'all', 'type-arguments' or 'none'",
    );
  });

  it('imports compiled files when esbuild does not bundle', async () => {
    const entryPoints = [join(createProject(files).dir, 'main.ts')];

    const { outputFiles } = await build({ entryPoints, plugins: [scopewire.esbuild()], write: false });
    expect(outputFiles[0]!.text).toContain('import("./audit.js")');
  });

  it('fails clearly when the types arrive already stripped', async () => {
    const input = join(createProject(files).dir, 'main.ts');
    const compiler = { name: 'compiler', load: () => 'export class Service { constructor(audit) {} }' };

    await expect(rollup({ input, plugins: [scopewire.rollup(), compiler] })).rejects.toThrow(
      /The types of .*main\.ts were removed before the scopewire plugin saw them/,
    );
  });
});
