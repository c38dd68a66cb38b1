interface Peer {
  readonly major: number;
  /** Whether the installed copy is one that works here. Rejects if there is none. */
  readonly fits: () => Promise<boolean>;
}

const peers = {
  yaml: { major: 2, fits: async () => 'LineCounter' in (await import('yaml')) },
  zod: { major: 4, fits: async () => 'toJSONSchema' in (await import('zod/v4')) },
  // Express 5 dropped `app.del`, and has the path syntax that the route table is written in.
  express: { major: 5, fits: async () => !('del' in (await import('express')).default.application) },
  'http-proxy-middleware': {
    major: 3,
    fits: async () => 'debugProxyErrorsPlugin' in (await import('http-proxy-middleware')),
  },
} satisfies Record<string, Peer>;

const ABSENT = new Set(['ERR_MODULE_NOT_FOUND', 'MODULE_NOT_FOUND', 'ERR_PACKAGE_PATH_NOT_EXPORTED']);

/** The command exits with 2 for this. */
class MissingPeerError extends Error {
  readonly usage = true;
}

/** Call before importing optional peers: it names all that are missing in one command. */
export async function requirePeers(...names: (keyof typeof peers)[]): Promise<void> {
  const fitting = await Promise.all(names.map((name) => peers[name].fits().catch(falseIfAbsent)));
  const missing = names.filter((_, index) => !fitting[index]).map((name) => `${name}@${peers[name].major}`);
  if (missing.length === 0) return;
  throw new MissingPeerError(
    `scopewire/deploy needs packages that are missing or too old. Run:\n  npm install ${missing.join(' ')}`,
  );
}

function falseIfAbsent(error: NodeJS.ErrnoException): false {
  if (ABSENT.has(error.code ?? '')) return false;
  throw error;
}
