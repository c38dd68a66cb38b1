import { blocksOf, read } from '../../docs/pages.js';
import { COMMITTED, IMPORTED, plain, TRANSFORM, typed } from '../programs.js';
import { json, type Row, type Step } from '../row.js';

const readme = blocksOf(read('README.md'));
const [first, wiredByTypes] = readme.filter(({ language }) => language === 'ts');

/** The commands in the block after a program, but for installing scopewire, which has been done. */
function commandsAfter(program: typeof first, prints: string): Step[] {
  const lines = readme[readme.indexOf(program!) + 1]!.code.replace(/#.*/g, '').trim().split(/ *\n/);
  return lines
    .filter((line) => line !== 'npm install scopewire')
    .map((run) => ({
      write: { 'app.mts': program!.code },
      run,
      prints: run.includes('app.mts') ? [prints] : [],
    }));
}

const RENAMED = 'rename User to Ada\ncommit\nrelease\n';
const commits = (...commands: string[]): Step[] => commands.map((run) => ({ run, prints: [COMMITTED] }));

const worker = `${IMPORTED}
  import { Hono } from 'hono';
  import { handler, requestScope } from 'scopewire/hono';
  // workerd drops a timer that is pending when the response is over, unless waitUntil was told of it.
  Transaction.prototype[Symbol.asyncDispose] = () => scheduler.wait(50).then(() => log.push('release'));
  const app = new Hono().get('/log', (c) => c.text(log.join(', ')));
  export default app.use(requestScope(di)).get('/', handler((c, tx = Dependency(Transaction)) => tx.save()));`;

const workerdConfig = `using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [
      (name = "app", worker = (modules = [(name = "app", esModule = embed "bundle.mjs")], compatibilityDate = "2025-05-05")),
      (name = "internet", network = (allow = [])),
    ],
    sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "app")],
  );`;

/** Over a real socket, since a request from another worker would live as long as its caller. */
const workerdClient = `import { spawn } from 'node:child_process';
  import { once } from 'node:events';
  import { setTimeout } from 'node:timers/promises';
  const server = spawn(process.argv[2], ['serve', 'config.capnp', '--control-fd=3'], { stdio: [0, 1, 2, 'pipe'] });
  process.once('exit', () => server.kill());
  const { port } = JSON.parse(await once(server.stdio[3], 'data'));
  const get = async (path) => (await fetch('http://127.0.0.1:' + port + path)).text();
  await get('/');
  for (let tries = 0; tries < 50 && !(await get('/log')).includes('release'); tries++) await setTimeout(100);
  console.log(await get('/log'));
  process.exit();`;

export const runtimeRows: Row[] = [
  {
    name: 'Yarn with Plug’n’Play',
    shows: ['Yarn 4 with Plug’n’Play'],
    packageManager: 'yarn',
    packages: `tsx typescript@5 ${TRANSFORM}`,
    manifest: { type: 'module' },
    files: {
      ...plain,
      ...typed('.js'),
      'yarn.lock': '',
      'tsconfig.json': json({
        compilerOptions: { target: 'esnext', module: 'nodenext', outDir: 'out' },
        include: ['src'],
      }),
      'jest.cjs': `require('scopewire/jest').default.createTransformer().process('', __dirname + '/a.ts', {});`,
    },
    steps: [
      { run: 'ls -a', prints: ['.pnp.cjs'] },
      ...commits(
        'yarn node scope.mjs',
        'yarn node scope.cjs',
        'yarn node one-copy.mjs',
        'yarn node --import scopewire/register src/main.ts',
      ),
      { run: 'yarn scopewire build' },
      ...commits('yarn node out/main.js'),
      { run: 'yarn node jest.cjs', fails: ['yarn config set nodeLinker node-modules'] },
    ],
  },
  {
    name: 'pnpm',
    shows: ['pnpm 12'],
    packageManager: 'pnpm',
    packages: `tsx ${TRANSFORM}`,
    files: { ...plain, ...typed(), 'pnpm-workspace.yaml': 'allowBuilds: { esbuild: false }' },
    steps: commits('node one-copy.mjs', 'node --import scopewire/register src/main.ts'),
  },
  {
    name: 'nothing but the README',
    shows: ['npm', 'Node 20', 'Node 22', 'Node 24'],
    packages: '',
    files: { ...plain, 'app.ts': first!.code },
    steps: [
      ...commandsAfter(first, RENAMED),
      // Under the name that a reader may well choose instead, it is CommonJS.
      { run: 'npx tsx app.ts', prints: [RENAMED] },
      ...['node22', 'node24'].map((node) => ({ run: `${node} app.mts`, prints: [RENAMED] })),
      ...commits(...['node20', 'node22', 'node24'].map((node) => `${node} one-copy.mjs`)),
      ...commandsAfter(wiredByTypes, 'User\n'),
    ],
  },
  {
    name: 'Bun',
    shows: ['Bun 1.5'],
    packages: `${TRANSFORM} unplugin magic-string`,
    files: {
      ...plain,
      ...typed(),
      'bun.test.ts': `import { expect, test } from 'bun:test';
        import { main } from './src/app';
        test('wiring', async () => expect(await main()).toBe('${COMMITTED}'));`,
      'bundle.ts': `import scopewire from 'scopewire/unplugin';
        await Bun.build({ entrypoints: ['src/main.ts'], outdir: 'out', target: 'bun', plugins: [scopewire.bun()] });`,
      'common.cts': `import type { Log } from './src/ports';
        const { DependencyConfigurator, keyOf } = require('scopewire');
        class Service { constructor(readonly log: Log) {} }
        module.exports = new DependencyConfigurator().addSingleton(keyOf<Log>(), { useValue: [] }).addScoped(Service);`,
    },
    steps: [
      ...commits('bun one-copy.mjs'),
      { run: 'bun bundle.ts' },
      ...commits('bun out/main.js', 'bun --preload scopewire/register src/main.ts'),
      { run: 'bun node_modules/.bin/scopewire check common.cts', prints: ['No problems in 2 providers'] },
      {
        write: {
          'bunfig.toml': 'preload = ["scopewire/register"]\n[test]\npreload = ["scopewire/register"]',
        },
        run: 'bun src/main.ts',
        prints: [COMMITTED],
      },
      { run: 'bun test', prints: ['1 pass'] },
    ],
  },
  {
    name: 'Cloudflare Workers',
    shows: ['workerd'],
    packages: 'hono@4 esbuild',
    files: { 'worker.mjs': worker, 'config.capnp': workerdConfig, 'client.mjs': workerdClient },
    steps: [
      // For this platform, an import of a node: module is an error.
      {
        run: 'esbuild worker.mjs --bundle --format=esm --platform=browser --conditions=workerd --outfile=bundle.mjs',
      },
      ...commits('node client.mjs workerd'),
    ],
  },
  {
    name: 'a monorepo with two copies',
    shows: [],
    packages: '',
    files: {
      ...plain,
      'shared/package.json': '{ "name": "shared", "dependencies": { "scopewire": "file:../scopewire.tgz" } }',
      'shared/index.mjs': "export * from 'scopewire';",
      'two.mjs': plain['one-copy.mjs'].replace(
        "required from './required.cjs'",
        "* as required from './shared/index.mjs'",
      ),
    },
    steps: [
      { run: 'npm install --prefix shared' },
      ...commits('node scope.mjs'),
      {
        run: 'node two.mjs',
        fails: ['There are 2 copies of scopewire', 'shared/node_modules/scopewire/dist/index.js'],
      },
    ],
  },
];
