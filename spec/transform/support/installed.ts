import { installPacked, type Outcome } from '../../support/packed.js';

export const PEERS = ['oxc-parser', 'oxc-resolver'];
export const SAMPLE_PACKAGES = ['pg', '@types/pg', '@types/node'];

/** A project that has the packed package installed, and a way to run Node in it. */
export async function installProject(files: Record<string, string>, link: string[]) {
  const { dir, run } = await installPacked({ files, link });
  // NODE_PATH would let the project see packages that it does not have.
  const env = { NO_COLOR: '1', NODE_PATH: '' };
  const node = (args: string[], { binary = process.execPath } = {}) => run(binary, args, { env });
  return { dir, node };
}

/** The JSON that a program printed. Fails with its errors if it did not end well. */
export function printed({ code, stdout, stderr }: Outcome): unknown {
  if (code !== 0) throw new Error(`The program ended with code ${code}:\n${stdout}\n${stderr}`);
  return JSON.parse(stdout);
}
