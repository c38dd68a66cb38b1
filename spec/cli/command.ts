import { installPacked } from '../support/packed.js';

export const BIN = 'node_modules/scopewire/dist/cli/main.js';

export const HEAD = `import { DependencyConfigurator, genericToken, injected, token } from 'scopewire';\n`;

/** A project with the packed package, and a way to run its command. */
export async function projectWith(files: Record<string, string | Uint8Array>, link: string[] = []) {
  const project = await installPacked({ files, link });
  return { ...project, scopewire: (...args: string[]) => project.run(process.execPath, [BIN, ...args]) };
}

export type Project = Awaited<ReturnType<typeof projectWith>>;
