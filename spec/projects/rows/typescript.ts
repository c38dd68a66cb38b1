import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout } from '../../support/packed.js';
import { subpaths } from '../../support/subpaths.js';
import { COMMITTED, TRANSFORM, typed } from '../programs.js';
import { json, type Row, type Step } from '../row.js';

const filesOf = (folder: string, as: string) =>
  Object.fromEntries(
    readdirSync(join(checkout, folder))
      .filter((name) => name.endsWith('.ts'))
      .map((name) => [`${as}/${name}`, readFileSync(join(checkout, folder, name), 'utf8')]),
  );

const tsconfig = (compilerOptions: object, include: string) => ({
  'tsconfig.json': json({
    compilerOptions: {
      strict: true,
      esModuleInterop: true,
      skipLibCheck: true,
      types: ['node'],
      ...compilerOptions,
    },
    include: [include],
  }),
});

const server = `import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import express from 'express';
import { Dependency, DependencyConfigurator } from 'scopewire';
import { handler, requestScope } from 'scopewire/express';

const log: string[] = [];
class Transaction {
  save() { return log.push('save'); }
  dispose() { log.push('release'); }
}
async function main() {
  const di = new DependencyConfigurator().addScoped(Transaction, { commit: () => log.push('commit') });
  const app = express().use(requestScope(di));
  const server = app.get('/', handler(async (req, res, tx = Dependency(Transaction)) => tx.save())).listen(0, '127.0.0.1');
  await once(server, 'listening');
  await (await fetch('http://127.0.0.1:' + (server.address() as AddressInfo).port)).text();
  await Promise.all([di.close(), server.close()]);
  console.log(log.join(', '));
}
void main();`;

const commonJs = {
  'app/server.ts': server,
  'app/subpaths.ts': subpaths
    .filter(({ name }) => name !== 'scopewire/register')
    .map(({ name }, index) => `export * as subpath${index} from '${name}';`)
    .join('\n'),
};

const compileAndRun = (options: object, outcome: Partial<Step> = { prints: [COMMITTED] }): Step[] => [
  { write: tsconfig({ target: 'es2022', rootDir: 'app', outDir: 'out', ...options }, 'app'), run: 'tsc' },
  { run: 'node out/server.js', ...outcome },
];

const EXPRESS = 'express@5 @types/express@5 @types/node@20';

const decorated = `import 'reflect-metadata';
import { Dependency, DependencyConfigurator } from 'scopewire';

const log: string[] = [];
const Injectable = (_: object) => {};
@Injectable class Transaction { dispose() { log.push('release'); } }
@Injectable class Users {
  constructor(readonly tx: Transaction) {}
  save() { log.push('save'); }
}
export const di = new DependencyConfigurator().addScoped(Transaction, { commit: () => log.push('commit') }).addScoped(Users);
export const main = () => di.run((users = Dependency(Users)) => users.save()).then(() => log.join(', '));`;

const NO_METADATA = /sets emitDecoratorMetadata, but .* run tsc, and give the same command the \.js file/;

export const typeScriptRows: Row[] = [
  {
    name: 'TypeScript 5.2',
    shows: ['TypeScript 5.2', '`commonjs`', '`node16`'],
    packages: `typescript@5.2 ${EXPRESS} zod@3 ${TRANSFORM}`,
    files: {
      ...commonJs,
      ...typed(),
      ...filesOf('spec/types/cases', 'cases'),
      'cases/package.json': '{ "type": "module" }',
    },
    steps: [
      ...compileAndRun({ module: 'commonjs' }),
      ...compileAndRun({ module: 'node16' }),
      // With skipLibCheck, what this compiler cannot read in a declaration silently becomes `any`.
      {
        write: tsconfig({ target: 'es2022', module: 'commonjs', noEmit: true, skipLibCheck: false }, 'app'),
        run: 'tsc',
        // But for the peers that are not installed.
        fails: [/^(node_modules\/scopewire\/\S+ error TS2307: Cannot find module '[^.].*\n)+$/],
      },
      // What the newest compiler accepts and refuses.
      {
        write: tsconfig({ target: 'es2022', module: 'node16', noEmit: true }, 'cases'),
        run: 'tsc',
        // But for a marker in a function that is given to injected().
        fails: [/^cases\/functions\.ts\((\d+),\d+\): error TS2322.*\ncases\/functions\.ts\(\1,.*\n$/],
      },
      {
        write: tsconfig({ target: 'es2022', module: 'commonjs', outDir: 'built' }, 'src'),
        run: 'scopewire build',
      },
      { run: 'node built/main.js', prints: [COMMITTED] },
    ],
  },
  {
    name: 'TypeScript 5.9',
    shows: ['TypeScript 5.9', '`commonjs`', '`node16`', '`es2016`'],
    packages: `typescript@5.9 ${EXPRESS}`,
    files: commonJs,
    steps: [
      ...compileAndRun({ module: 'node16' }),
      // What `tsc --init` wrote until 5.9.
      ...compileAndRun({ module: 'commonjs', target: 'es2016' }),
    ],
  },
  {
    name: 'TypeScript 7',
    shows: ['TypeScript 7', '`nodenext`', '`bundler`'],
    packages: `typescript@7 ${EXPRESS}`,
    manifest: { type: 'module' },
    files: commonJs,
    steps: [
      ...compileAndRun({ module: 'nodenext' }),
      ...compileAndRun({ module: 'esnext', moduleResolution: 'bundler' }),
    ],
  },
  {
    name: 'emitDecoratorMetadata',
    shows: ['`emitDecoratorMetadata`'],
    packages: 'typescript@5 @types/node@20 tsx reflect-metadata',
    files: {
      ...tsconfig(
        {
          target: 'es2022',
          module: 'commonjs',
          outDir: 'out',
          experimentalDecorators: true,
          emitDecoratorMetadata: true,
        },
        'src',
      ),
      'src/app.ts': decorated,
      'src/main.ts': typed()['src/main.ts'],
    },
    steps: [
      { run: 'tsc' },
      { run: 'node out/main.js', prints: [COMMITTED] },
      { run: 'scopewire check src/app.ts', fails: [NO_METADATA, `npm install --save-dev ${TRANSFORM}`] },
      // Both ways out that the message gives.
      { run: 'scopewire check out/app.js', prints: ['No problems in 2 providers'] },
      { run: `npm install --save-dev ${TRANSFORM}` },
      { run: 'scopewire check src/app.ts', prints: ['No problems in 2 providers'] },
      { run: 'node --import scopewire/register src/main.ts', prints: [COMMITTED, NO_METADATA] },
    ],
  },
];
