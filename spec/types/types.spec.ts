import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { checkout, installPacked } from '../support/packed.js';
import { subpaths } from '../support/subpaths.js';
import { compile, tsconfig } from '../support/type-check.js';
import { classicTypeScript } from '../transform/support/runtimes.js';
import { manyRegistrations } from './many-registrations.js';

const casesFolder = join(checkout, 'spec/types/cases');
const cases = readdirSync(casesFolder).map((name) => [
  `cases/${name}`,
  readFileSync(join(casesFolder, name)),
]);
const everyEntry = subpaths.map(({ name }, index) => `export * as entry${index} from '${name}';`);

const consumer = `
  import { DependencyConfigurator, token } from 'scopewire';
  export const Port = token<number>('Port');
  export const di = new DependencyConfigurator().addSingleton(Port, { useValue: 80 });
  export const port: Promise<number> = di.resolve(Port);`;

const mistakes = `
  import { generic } from 'scopewire';
  import { Cache, di, Pool, Transaction, User } from './cases/fixtures.js';
  di.addScoped(Transaction, { inject: [User] });
  di.addSingleton(Pool, { useFactroy: () => new Pool() });
  void di.resolve(generic(Cache, User));`;

const checked = (include: string[], options: object = {}) =>
  tsconfig({ noEmit: true, skipDefaultLibCheck: true, ...options }, { include });
const withNode = { types: ['node'], skipLibCheck: true };

let dir: string;

beforeAll(async () => {
  ({ dir } = await installPacked({
    files: {
      ...Object.fromEntries(cases),
      'cases.json': checked(['cases'], withNode),
      'unchained.ts': manyRegistrations(1),
      'chains.ts': manyRegistrations(100),
      'one-chain.ts': manyRegistrations(1000),
      'many-7.json': checked(['unchained.ts', 'one-chain.ts'], withNode),
      // TypeScript 5 runs out of stack on any expression of 1,000 calls, before it looks at a type.
      'many-5.json': checked(['unchained.ts', 'chains.ts'], withNode),
      'consumer.mts': consumer,
      'consumer.cts': consumer,
      'mixed.mts': `
        import { Port } from './consumer.cjs';
        import { di } from './consumer.mjs';
        export const port: Promise<number> = di.resolve(Port);`,
      'plain.json': checked(['consumer.mts', 'consumer.cts', 'mixed.mts'], { declaration: true }),
      'server.json': checked(['consumer.mts'], {
        lib: ['es2022'],
        types: ['node'],
        module: 'esnext',
        moduleResolution: 'bundler',
      }),
      'entries.ts': everyEntry.join('\n'),
      'entries.json': checked(['entries.ts'], { types: ['node'] }),
      'mistakes.ts': mistakes,
      'mistakes.json': checked(['mistakes.ts'], withNode),
    },
    link: [...Object.keys(manifest.peerDependencies), '@types/node', '@types/express', '@types/koa'],
  }));
});

it('the cases hold for the source', async () => {
  expect(await compile(checkout, ['-p', 'spec/types'])).toEqual([]);
});

describe.for([7, 5])('the published declarations, under TypeScript %i', { timeout: 240_000 }, (major) => {
  const check = (config: string, context: Parameters<typeof classicTypeScript>[0]) =>
    compile(dir, ['-p', config], major === 5 ? classicTypeScript(context) : undefined);

  it.for([
    ['pass the cases', 'cases.json'],
    ['need no lib, no Node types and no skipLibCheck, from ESM, CommonJS or both', 'plain.json'],
    ["need no DOM where there are Node's types, and suit bundler resolution", 'server.json'],
  ])('%s', async ([, config], context) => {
    expect(await check(config!, context)).toEqual([]);
  });

  it('take 1,000 registrations, chained or not', async (context) => {
    expect(await check(`many-${major}.json`, context)).toEqual([]);
  });

  it('are sound for every subpath', async (context) => {
    // The peers' own declarations are not ours to judge.
    const messages = await check('entries.json', context);
    expect(messages.filter((message) => !/^\S*node_modules\/(?!scopewire\/)/.test(message))).toEqual([]);
  });

  it('say what is wrong', async (context) => {
    expect(await check('mistakes.json', context)).toEqual([
      expect.stringContaining('Mismatch<[pool: Pool], [User]>'),
      expect.stringContaining("Did you mean to write 'useFactory'?"),
      expect.stringContaining('StateTheType'),
    ]);
  });
});

it('the declarations use any only for the data of a deployment file', () => {
  const dist = join(dir, 'node_modules/scopewire/dist');
  const uses = readdirSync(dist, { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.d\.c?ts$/.test(file))
    .flatMap((file) => {
      const code = readFileSync(join(dist, file), 'utf8').replace(/\/\*[^]*?\*\/|'[^'\n]*'|"[^"\n]*"/g, '');
      return code
        .split('\n')
        .filter((line) => /\bany\b/.test(line))
        .map((line) => `${file.replace('.d.cts', '.d.ts')}: ${line}`);
    });
  expect([...new Set(uses)]).toEqual(['deploy/definitions.d.ts: export type Untyped = Record<string, any>;']);
});
