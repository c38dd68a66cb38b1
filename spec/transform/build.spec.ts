import { existsSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, type TestContext, vi } from 'vitest';
import { installProject, PEERS, printed, SAMPLE_PACKAGES } from './support/installed.js';
import { classicTypeScript } from './support/runtimes.js';
import { sampleProject, sampleReport } from './support/sample-app.js';

// Each of these runs a compiler several times.
vi.setConfig({ testTimeout: 180_000 });

const BUILD = ['node_modules/scopewire/dist/cli/main.js', 'build'];

async function installWith(major: number, files: Record<string, string>, context: TestContext) {
  const classic = major < 7 && classicTypeScript(context);
  const project = await installProject(files, [
    ...PEERS,
    ...(classic ? ['pg'] : [...SAMPLE_PACKAGES, 'typescript']),
  ]);
  if (classic) symlinkSync(classic, join(project.dir, 'node_modules/typescript'));
  return project;
}

function contentsOf(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.includes('.'),
  );
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

describe.for([7, 5])('scopewire build with TypeScript %i', (major) => {
  it.for([
    ['module', { inlineSources: true }],
    ['commonjs', { target: 'es2020' }],
  ] as const)(
    'gives the layout and declarations of tsc for a project of type %s',
    async ([type, options], context) => {
      // TypeScript 5 takes long over Node's own types, and 7 checks the sample.
      const files = sampleProject(type, { ...options, ...(major < 7 && { noCheck: true, types: [] }) });
      const { dir, node } = await installWith(major, files, context);
      await node(['node_modules/typescript/bin/tsc']);
      renameSync(join(dir, 'dist'), join(dir, 'plain'));

      expect(await node(BUILD)).toEqual({ code: 0, stdout: '', stderr: '' });
      const [plain, built] = [contentsOf(join(dir, 'plain')), contentsOf(join(dir, 'dist'))];
      const declarations = (contents: object) =>
        Object.entries(contents).filter(([name]) => name.endsWith('.d.ts'));
      expect(Object.keys(built)).toEqual(Object.keys(plain));
      expect(declarations(built)).toEqual(declarations(plain));
      expect(JSON.parse(built['app.js.map']!).sourcesContent).toEqual(
        JSON.parse(plain['app.js.map']!).sourcesContent,
      );
      expect(JSON.stringify(built).includes(dir)).toBe(false);

      for (const name of [...PEERS, 'typescript']) rmSync(join(dir, 'node_modules', name));
      expect(printed(await node(['--enable-source-maps', 'dist/main.js']))).toEqual(sampleReport);
    },
  );

  it('builds the projects of a workspace, whose types agree across packages', async (context) => {
    const tsconfig = (references: object[]) =>
      JSON.stringify({
        compilerOptions: {
          composite: true,
          module: 'nodenext',
          target: 'es2022',
          rootDir: 'src',
          outDir: 'dist',
          noCheck: true,
          types: [],
        },
        references,
      });
    const { dir, node } = await installWith(
      major,
      {
        'core/package.json': '{ "name": "core", "type": "module", "exports": "./dist/index.js" }',
        'core/tsconfig.json': tsconfig([]),
        'core/src/index.ts':
          'export interface Clock {} export class Service { constructor(readonly clock: Clock) {} }',
        'app/package.json': '{ "name": "app", "type": "module" }',
        'app/tsconfig.json': tsconfig([{ path: '../core' }]),
        'app/src/main.ts': `
        import { type Clock, Service } from 'core';
        import { DependencyConfigurator, keyOf } from 'scopewire';
        const di = new DependencyConfigurator().addSingleton(keyOf<Clock>(), { useValue: 'clock' }).addSingleton(Service);
        console.log(JSON.stringify(di.resolveSync(Service).clock));`,
      },
      context,
    );
    symlinkSync(join(dir, 'core'), join(dir, 'node_modules/core'));

    expect(await node([...BUILD, '--build', 'app'])).toMatchObject({ code: 0, stdout: '' });
    expect(printed(await node(['app/dist/main.js']))).toBe('clock');
  });

  it('reports errors as tsc does, and takes its options', async (context) => {
    const { dir, node } = await installWith(
      major,
      {
        'config/app.json':
          '{ "compilerOptions": { "target": "es2022", "rootDir": "../src", "types": [], "lib": ["es5"], "skipLibCheck": true }, "include": ["../src"] }',
        'src/main.ts': 'export class A { constructor(date: Date) {} }\nexport const a: number = "";',
      },
      context,
    );
    const build = (...args: string[]) =>
      node([...BUILD, '-p', 'config/app.json', '--outDir', 'out', ...args]);

    const refused = await build('--noEmitOnError');
    expect(refused).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('src/main.ts(2,14): error TS2322'),
    });
    expect(existsSync(join(dir, 'out'))).toBe(false);
    expect((await build()).code).toBe(1);
    expect(readFileSync(join(dir, 'out/main.js'), 'utf8')).toContain('global#Date');
    expect(await build('--nonsense')).toMatchObject({
      code: 2,
      stdout: expect.stringContaining('--nonsense'),
    });
  });
});

describe('scopewire build', () => {
  it('has help, refuses --watch, and says what to install', async () => {
    const { node } = await installProject({}, PEERS);

    expect(await node([...BUILD, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Usage: scopewire build'),
    });
    expect(await node([...BUILD, '--watch'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no watch mode'),
    });
    expect(await node(BUILD)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('npm install --save-dev typescript'),
    });
  });
});
