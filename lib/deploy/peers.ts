import { newestOf, versionProblem } from '../peers.js';

/** Whether the copy that loads has what is used here, which shows in a bundle too. Each rejects if there is none. */
const fits = {
  yaml: async () => 'LineCounter' in (await import('yaml')),
  zod: async () => 'toJSONSchema' in (await import('zod/v4')),
  // Express 5 dropped `app.del`, and has the path syntax that the route table is written in.
  express: async () => !('del' in (await import('express')).default.application),
  'http-proxy-middleware': async () => 'debugProxyErrorsPlugin' in (await import('http-proxy-middleware')),
};

const ABSENT = new Set(['ERR_MODULE_NOT_FOUND', 'MODULE_NOT_FOUND', 'ERR_PACKAGE_PATH_NOT_EXPORTED']);

/** The command exits with 2 for this. */
class MissingPeerError extends Error {
  readonly usage = true;
}

/** Call before importing optional peers: it names all that are missing or of a wrong version in one command. */
export async function requirePeers(...names: (keyof typeof fits)[]): Promise<void> {
  const problems = names.map((name) =>
    versionProblem('scopewire/deploy', name, name === 'express' ? ['5', 5] : undefined),
  );
  const fitting = await Promise.all(
    names.map(async (name, index) => !problems[index] && fits[name]().catch(falseIfAbsent)),
  );
  const wanted = names.filter((_, index) => !fitting[index]).map(newestOf);
  if (wanted.length === 0) return;
  const cause =
    problems.filter(Boolean).join('\n') || 'scopewire/deploy needs packages that are missing or too old.';
  throw new MissingPeerError(`${cause} Run:\n  npm install ${wanted.join(' ')}`);
}

function falseIfAbsent(error: NodeJS.ErrnoException): false {
  if (ABSENT.has(error.code ?? '')) return false;
  throw error;
}
