import { execFile, type ExecFileOptions } from 'node:child_process';
import { mkdir, mkdtemp, realpath, symlink, writeFile } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inject } from 'vitest';

export const checkout = fileURLToPath(new URL('../..', import.meta.url));

export interface Outcome {
  code: number;
  stdout: string;
  stderr: string;
}

/** Runs a command to its end. A failure is an exit code, not an exception. */
export function runIn(cwd: string, command: string, args: string[] = [], options: ExecFileOptions = {}) {
  const PATH = [join(cwd, 'node_modules/.bin'), join(checkout, 'node_modules/.bin'), process.env.PATH].join(
    delimiter,
  );
  const env = { ...process.env, PATH, ...options.env };
  return new Promise<Outcome>((resolve) => {
    execFile(
      command,
      args,
      { cwd, timeout: 300_000, maxBuffer: 2 ** 26, ...options, env, encoding: 'utf8' },
      (error, stdout, stderr) => {
        if (error === null || typeof error.code === 'number')
          resolve({ code: Number(error?.code ?? 0), stdout, stderr });
        else resolve({ code: -1, stdout, stderr: `${stderr}\n${error.message}` });
      },
    );
  });
}

/** A project outside the checkout, with nothing installed. It is removed when the test run ends. */
export async function createProject(files: Record<string, string | Uint8Array> = {}) {
  const dir = await realpath(await mkdtemp(join(dirname(inject('tarball')), 'project-')));
  const write = async (more: Record<string, string | Uint8Array>) => {
    for (const [name, content] of Object.entries(more)) {
      await mkdir(dirname(join(dir, name)), { recursive: true });
      await writeFile(join(dir, name), content);
    }
  };
  /** Lends it packages from the node_modules of this checkout, or of a folder in it. */
  const link = async (names: string[], from = '.') => {
    for (const name of names) {
      await mkdir(dirname(join(dir, 'node_modules', name)), { recursive: true });
      await symlink(
        await realpath(join(checkout, from, 'node_modules', name)),
        join(dir, 'node_modules', name),
      );
    }
  };
  await write({ 'package.json': '{ "name": "app", "private": true, "type": "module" }', ...files });
  const run = (command: string, args?: string[], options?: ExecFileOptions) =>
    runIn(dir, command, args, options);
  return { dir, write, link, run };
}

/** A project with the output of `npm pack` unpacked into its node_modules. */
export async function installPacked({
  files,
  link = [],
}: { files?: Record<string, string | Uint8Array>; link?: string[] } = {}) {
  const project = await createProject(files);
  const home = join(project.dir, 'node_modules/scopewire');
  await mkdir(home, { recursive: true });
  const unpacked = await project.run('tar', ['-xzf', inject('tarball'), '-C', home, '--strip-components=1']);
  if (unpacked.code !== 0) throw new Error(unpacked.stderr);
  await project.link(link);
  return project;
}
