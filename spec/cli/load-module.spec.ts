import { beforeAll, describe, expect, it } from 'vitest';
import { HEAD, type Project, projectWith } from './command.js';

const DI = `new DependencyConfigurator().addSingleton('A', { useValue: 1 })`;
const PASSED = { code: 0, stdout: 'No problems in 1 provider.\n' };
const nodeStripsTypes = Boolean((process.features as { typescript?: unknown }).typescript);

const FILES = {
  'plain.ts': `${HEAD} export const di: DependencyConfigurator = ${DI};`,
  'whole.cjs': `const { DependencyConfigurator } = require('scopewire'); module.exports = ${DI};`,
  'member.cjs': `const { DependencyConfigurator } = require('scopewire'); Object.assign(exports, { di: ${DI} });`,
  'a b#c%20/é.mjs': `${HEAD} export default ${DI};`,
  'busy.js': `${HEAD} import { createServer } from 'node:net';
    setInterval(() => {}, 1000);
    createServer().listen(0, '127.0.0.1');
    export const di = ${DI};`,
  'exits.js': 'process.exit(0);',
  'waits.js': 'await new Promise(() => {});',
  'throws.js': `throw Object.assign(new Error('PORT is not set'), { settings: 'hunter2' });`,
  'imports.js': `import './gone.js';`,
  'src/index.ts': '',
  'notes.yaml': '',
  'wide.js': Buffer.from('\ufeffexport {};', 'utf16le'),
};

const TYPED = {
  ...FILES,
  'common.cts': `${HEAD} export default ${DI};`,
  'clock.ts': 'export enum Zone { Utc }\nexport class Clock { zone = Zone.Utc; }',
  'typed.ts': `${HEAD} import { Clock } from './clock.js';
    class Orders { constructor(private readonly clock: Clock) {} }
    export const di = new DependencyConfigurator().addSingleton(Clock).addScoped(Orders);`,
  'syntax.ts': 'export const di: = 1;',
};

describe('loading a module with Node alone', () => {
  let project: Project;
  beforeAll(async () => void (project = await projectWith(FILES)));

  it.each(['whole.cjs', 'member.cjs', 'a b#c%20/é.mjs'])('takes %s', async (path) => {
    expect(await project.scopewire('check', path)).toMatchObject(PASSED);
  });

  it('ends although the module leaves a server and a timer', async () => {
    expect(await project.scopewire('check', 'busy.js')).toMatchObject(PASSED);
  });

  it('takes TypeScript where Node strips types, and elsewhere names what to install', async () => {
    const refused = { code: 2, stderr: expect.stringContaining('npm install --save-dev tsx') };
    expect(await project.scopewire('check', 'plain.ts')).toMatchObject(nodeStripsTypes ? PASSED : refused);
  });

  it.each([
    ['gone.ts', /^There is no file .*gone\.ts\.\n$/],
    ['plain.js', /Did you mean plain\.ts\?/],
    ['src', /src is a folder, not a module\. Did you mean src\/index\.ts\?/],
    ['package.json', /not a JavaScript or TypeScript module/],
    ['notes.yaml', /To check deployment files, add --app <module>/],
    ['wide.js', /saved as UTF-16\. Save it as UTF-8\.\n$/],
    ['exits.js', /The process ended before exits\.js had loaded/],
    ['waits.js', /The process ended before waits\.js had loaded/],
    ['throws.js', /^Could not load throws\.js\.\nError: PORT is not set\n +at .*throws\.js:1:\d+\n$/],
    ['imports.js', /Cannot find module .*gone\.js/],
  ])('exits with 2 for %s', async (path, message) => {
    expect(await project.scopewire('check', path)).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe.each([
  ['tsx', ['tsx']],
  ['the type transform', ['tsx', 'oxc-parser', 'oxc-resolver']],
])('loading TypeScript with %s', (_, packages) => {
  let project: Project;
  beforeAll(async () => void (project = await projectWith(TYPED, packages)));

  it.each(['plain.ts', 'common.cts'])('takes %s', async (path) => {
    expect(await project.scopewire('check', path)).toMatchObject(PASSED);
  });

  it('wires by types only with the transform', async () => {
    const { stdout } = await project.scopewire('graph', 'typed.ts');
    expect(stdout).toContain(packages.length > 1 ? 'Orders (scoped)\n└─ Clock' : 'Orders (scoped) [problem]');
  });

  it('leaves the transform off when told to', async () => {
    const stdout = expect.stringContaining('Orders');
    expect(await project.scopewire('check', 'typed.ts', '--no-transform')).toMatchObject({ code: 1, stdout });
  });

  it('says where a syntax error is, with no stack of the loader', async () => {
    const stderr = expect.stringMatching(/syntax\.ts:1:(?![^]*\n +at )/);
    expect(await project.scopewire('check', 'syntax.ts')).toMatchObject({ code: 2, stderr });
  });
});
