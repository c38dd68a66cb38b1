import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { beforeAll, describe, expect, it } from 'vitest';
import { installPacked } from '../support/packed.js';
import { compile, tsconfig } from '../support/type-check.js';
import { runApplication } from './application.js';

const expected = [
  ['save Ada to users in 1', 'commit 1', 'drop users', 'release 1'],
  ['save nobody to users in 2', 'drop users', 'roll back 2: refused', 'release 2', 'caught refused'],
  ['save 5 € to orders in 3', 'commit 3', 'drop orders', 'release 3', 'placed 1'],
  ['end the pool'],
].flat();

let project: Awaited<ReturnType<typeof installPacked>>;

beforeAll(async () => {
  project = await installPacked({
    files: {
      'application.ts': readFileSync(new URL('application.ts', import.meta.url)),
      'main.ts': `
        import { runApplication } from './application.js';
        void runApplication().then((log) => console.log(JSON.stringify(log)));`,
      'tsconfig.json': tsconfig({ outDir: 'out', types: ['node'], skipLibCheck: true }),
    },
    link: ['tsx', '@types/node'],
  });
});

async function logOf(...args: string[]) {
  const { stdout, stderr } = await project.run(process.execPath, args);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

describe('one application behaves the same', () => {
  it('under Vitest', async () => {
    expect(await runApplication()).toEqual(expected);
  });

  it('under tsx', async () => {
    expect(await logOf('--import', 'tsx', 'main.ts')).toEqual(expected);
  });

  it('compiled by tsc', async () => {
    expect(await compile(project.dir)).toEqual([]);
    expect(await logOf('out/main.js')).toEqual(expected);
  });

  it.each([
    ['esm', 'node20', 'bundle.mjs'],
    ['cjs', 'es2020', 'bundle.cjs'],
  ] as const)('in a minified %s bundle for %s', async (format, target, outfile) => {
    const input = { absWorkingDir: project.dir, entryPoints: ['main.ts'] };
    await build({ ...input, outfile, format, target, bundle: true, minify: true, platform: 'node' });
    expect(await logOf(outfile)).toEqual(expected);
  });
});
