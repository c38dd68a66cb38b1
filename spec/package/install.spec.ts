// `npm test` installs the tarball. A git install fetches every dev dependency in order to build, so it is left
// to `npm run check:package`, which runs this file with INSTALL_FROM=git.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, inject, it } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { blocksOf, read } from '../docs/pages.js';
import { checkout, createProject, type Outcome } from '../support/packed.js';
import { compile, tsconfig } from '../support/type-check.js';

const isFromGit = process.env.INSTALL_FROM === 'git';
const timeout = 900_000;

function succeeded({ code, stdout, stderr }: Outcome) {
  if (code !== 0) throw new Error(`The command ended with ${code}:\n${stdout}${stderr}`);
}

/** A repository of the checkout as it is now, committed or not. */
async function gitUrl() {
  const { dir, run } = await createProject();
  const settings = ['user.name=scopewire', 'user.email=scopewire@localhost', 'commit.gpgSign=false'];
  const git = async (...args: string[]) =>
    succeeded(await run('git', [...settings.flatMap((setting) => ['-c', setting]), ...args]));
  await git('init');
  await git('--work-tree', checkout, 'add', '--all');
  await git('commit', '--no-verify', '--message', 'Snapshot');
  return `git+${pathToFileURL(dir).href}`;
}

describe(`installed from ${isFromGit ? 'a git URL' : 'the tarball'}`, () => {
  let project: Awaited<ReturnType<typeof createProject>>;

  beforeAll(async () => {
    const example = blocksOf(read('README.md')).find(({ language }) => language === 'ts')!;
    project = await createProject({ 'main.ts': example.code, 'tsconfig.json': tsconfig() });
    const source = isFromGit ? ['--prefer-offline', await gitUrl()] : ['--offline', inject('tarball')];
    succeeded(await project.run('npm', ['install', '--no-audit', '--no-fund', ...source], { timeout }));
  }, timeout);

  it('brings no other package', async () => {
    const installed = await readdir(join(project.dir, 'node_modules'), { recursive: true });
    expect(installed.filter((path) => /(^|\/)package\.json$/.test(path))).toEqual(['scopewire/package.json']);
  });

  it("type-checks and runs the README's first example", async () => {
    expect(await compile(project.dir)).toEqual([]);
    expect(await project.run(process.execPath, ['main.js'])).toEqual({
      code: 0,
      stdout: 'rename User to Ada\ncommit\nrelease\n',
      stderr: '',
    });
  });

  it('has the scopewire command', async () => {
    const { stdout } = await project.run(join(project.dir, 'node_modules/.bin/scopewire'), ['--version']);
    expect(stdout).toBe(`${manifest.version}\n`);
  });
});
