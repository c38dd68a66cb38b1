import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build, type Metafile } from 'esbuild';
import { beforeAll, describe, expect, it } from 'vitest';
import { SUPPORTED } from '../../lib/peers.js';
import manifest from '../../package.json' with { type: 'json' };
import { installPacked } from '../support/packed.js';
import { subpaths } from '../support/subpaths.js';

const peers = Object.keys(manifest.peerDependencies);
const entries = subpaths.map(({ name }) => name);
// scopewire/register exports nothing, and is for `--import` alone: it awaits its loader.
const requirable = entries.filter((entry) => entry !== 'scopewire/register');
const isOutsideCore = (file: string) => !/^dist\/(core\/|index\.js)/.test(file);

let project: Awaited<ReturnType<typeof installPacked>>;
let home: string;
let files: string[];
let modules: Metafile['outputs'];

beforeAll(async () => {
  project = await installPacked({ link: peers });
  home = join(project.dir, 'node_modules/scopewire');
  files = readdirSync(home, { recursive: true, encoding: 'utf8' });
  const { metafile } = await build({
    absWorkingDir: home,
    entryPoints: ['dist/**/*.js'],
    outdir: 'dist',
    allowOverwrite: true,
    write: false,
    bundle: true,
    external: ['*'],
    format: 'esm',
    platform: 'node',
    metafile: true,
    logLevel: 'error',
  });
  modules = metafile.outputs;
});

/** Every import of the published code, static or not, with relative ones resolved. */
const imports = () =>
  Object.entries(modules).flatMap(([from, module]) =>
    module.imports.map(({ path }) => ({ from, to: path.startsWith('.') ? join(dirname(from), path) : path })),
  );

describe('require and import', () => {
  it.each(requirable)('give one copy of %s', async (entry) => {
    const script = `
      const required = require('${entry}');
      import('${entry}').then((imported) => console.log(JSON.stringify(
        Object.keys(imported).filter((name) => imported[name] !== required[name]),
      )));`;
    expect(await project.run(process.execPath, ['-e', script])).toEqual({
      code: 0,
      stdout: '[]\n',
      stderr: '',
    });
  });

  it('give one copy in a bundle', async () => {
    const { metafile } = await build({
      stdin: { contents: "export * from 'scopewire'; require('scopewire');", resolveDir: project.dir },
      absWorkingDir: home,
      bundle: true,
      write: false,
      platform: 'node',
      metafile: true,
    });
    expect(Object.keys(metafile.inputs).filter((file) => file.startsWith('dist/'))).toEqual([
      'dist/index.js',
    ]);
  });

  it('say how to load scopewire/register', async () => {
    const { stderr } = await project.run(process.execPath, ['--require', 'scopewire/register', '-e', '']);
    expect(stderr).toContain('Run: node --import scopewire/register');
  });
});

describe('where an ES module cannot be required', () => {
  // The tools run outside any sandbox, and their peers are ES modules.
  it.each(requirable.filter((entry) => !/unplugin|jest/.test(entry)))('%s has a twin', async (entry) => {
    const script = `
      const twin = require('${entry}');
      import('${entry}').then((imported) => console.log(JSON.stringify(
        [require.resolve('${entry}').split('.').pop(), Object.keys(imported).filter((name) => !(name in twin))],
      )));`;
    const outcome = await project.run(process.execPath, ['--no-experimental-require-module', '-e', script]);
    expect(outcome).toEqual({ code: 0, stdout: '["cjs",[]]\n', stderr: '' });
  });
});

describe('the core', () => {
  it('imports nothing', () => {
    expect(modules['dist/index.js']!.imports).toEqual([]);
  });

  it('asks Node for no built-in module as it loads', async () => {
    const script = `
      const asked = [];
      process.getBuiltinModule = (name) => void asked.push(name);
      require('scopewire');
      console.log(asked);`;
    expect((await project.run(process.execPath, ['-e', script])).stdout).toBe('[]\n');
  });

  it('is reached by adapters and tools only through its index, but for modules that hold no state', () => {
    const intoCore = imports().filter(
      ({ from, to }) => isOutsideCore(from) && to.startsWith('dist/') && !isOutsideCore(to),
    );
    const others = intoCore.filter(({ to }) => to !== 'dist/index.js');
    expect(new Set(others.map(({ from, to }) => `${from.split('/')[1]} -> ${to}`))).toEqual(
      new Set([
        'transform -> dist/core/reflection/transformed/format.js',
        'deploy -> dist/core/reflection/made-class.js',
        'deploy -> dist/core/reflection/syntax.js',
        'deploy -> dist/core/reflection/tokenize.js',
      ]),
    );
  });
});

describe('package.json', () => {
  it('gives each subpath the same conditions, in the same order', () => {
    expect(
      Object.values(manifest.exports).filter((to) => typeof to === 'string' && !to.endsWith('.json')),
    ).toEqual([]);
    for (const { file, target } of subpaths.filter(({ name }) => requirable.includes(name))) {
      expect(Object.entries(target)).toEqual([
        ...['module-sync', 'module', 'bun', 'import'].map((condition) => [condition, file]),
        ['default', file.replace(/js$/, 'cjs')],
      ]);
    }
  });

  it('keeps each subpath of 0.1.0 on its file', () => {
    const adapters = ['express', 'koa', 'fastify', 'hono', 'bullmq', 'node', 'otel'];
    expect(manifest.exports).toMatchObject({
      '.': { import: './dist/index.js' },
      ...Object.fromEntries(adapters.map((name) => [`./${name}`, { import: `./dist/adapters/${name}.js` }])),
      './inspect': { import: './dist/inspect/index.js' },
      './register': { import: './dist/transform/register.js' },
      './unplugin': { import: './dist/transform/unplugin.js' },
      './deploy': { import: './dist/deploy/index.js' },
      './package.json': './package.json',
      './deploy/schema.json': './lib/deploy/deployment.schema.json',
    });
  });

  it('accepts any version of a peer, and leaves the check to lib/peers.ts', () => {
    expect(manifest.peerDependencies).toEqual(
      Object.fromEntries(Object.keys(SUPPORTED).map((name) => [name, '*'])),
    );
  });

  it('ships every file that it names or that the code imports', () => {
    const named = [
      ...Object.values(manifest.exports).flatMap((to) => (typeof to === 'string' ? to : Object.values(to))),
      ...Object.values(manifest.bin),
      ...manifest.sideEffects,
    ];
    const imported = imports().flatMap(({ to }) => (to.startsWith('dist/') ? [to] : []));
    expect([...named, ...imported].filter((file) => !existsSync(join(home, file)))).toEqual([]);
  });

  it('ships no specs, sources or tool settings', () => {
    expect(files.filter((file) => /(?<!\.d)\.c?ts$|tsconfig|^(spec|bench|docs)/.test(file))).toEqual([]);
  });

  it('has an optional peer for every package that the code imports, and no dependency', () => {
    const packages = imports()
      .filter(({ to }) => !/^(dist\/|node:)/.test(to))
      .map(({ to }) => /^(@[^/]+\/)?[^/]+/.exec(to)![0]);
    expect(peers).toEqual(expect.arrayContaining([...new Set(packages)]));
    expect(manifest.peerDependenciesMeta).toEqual(
      Object.fromEntries(peers.map((name) => [name, { optional: true }])),
    );
    expect(JSON.parse(readFileSync(join(home, 'package.json'), 'utf8'))).not.toHaveProperty('dependencies');
  });

  it('lets a bundler drop an unused import of anything but scopewire/register', async () => {
    const isKept = async (entry: string) => {
      const { outputFiles } = await build({
        stdin: { contents: `import '${entry}';`, resolveDir: project.dir },
        external: peers,
        bundle: true,
        write: false,
        format: 'esm',
        platform: 'node',
        logLevel: 'error',
      });
      return outputFiles[0]!.text.trim() !== '';
    };
    const kept = await Promise.all(entries.map(isKept));
    expect(entries.filter((_, index) => kept[index])).toEqual(['scopewire/register']);
  });
});
