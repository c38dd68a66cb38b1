// package.json accepts any version of an optional peer, so that installing never fails over one that scopewire will
// not load. The versions that work are listed here instead, and checked where a subpath needs them.

/** The oldest version that works, and the last major version if later ones are not trusted. */
type Range = readonly [oldest: string, lastMajor?: number];

export const SUPPORTED = {
  '@opentelemetry/api': ['1', 1],
  '@viz-js/viz': ['3.31', 3],
  bullmq: ['5', 6],
  express: ['4', 5],
  fastify: ['4', 5],
  hono: ['4', 4],
  'http-proxy-middleware': ['3', 3],
  koa: ['2', 3],
  'magic-string': ['0.30.2', 1],
  'oxc-parser': ['0.163'],
  'oxc-resolver': ['11.25', 11],
  tsx: ['4.23', 4],
  unplugin: ['2', 3],
  yaml: ['2.3', 2],
  zod: ['3.25', 4],
} satisfies Record<string, Range>;

export type Peer = keyof typeof SUPPORTED;

/** Unknown where the peer is absent, and in a bundle or a runtime that has no files to look at. */
function installedVersion(name: Peer): string | undefined {
  try {
    // With no import, so that an adapter still bundles for a runtime other than Node.
    const { existsSync, readFileSync } = process.getBuiltinModule('fs');
    const require = process.getBuiltinModule('module').createRequire(import.meta.url);
    // Many packages do not export their package.json, so it is found from the entry.
    const parts = require.resolve(name).split(/[\\/]/);
    while (parts.pop() !== undefined) {
      const path = [...parts, 'package.json'].join('/');
      const manifest = existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
      if (manifest?.name === name && manifest.version) return String(manifest.version);
    }
  } catch {
    // Whatever loads the peer says so if it is missing.
  }
  return undefined;
}

/** A number that sorts as the version does. */
function rankOf(version: string): number {
  const [major = 0, minor = 0, patch = 0] = version.split('.').map((part) => Number.parseInt(part));
  return (major * 1e4 + minor) * 1e4 + patch;
}

function isWithin(version: string, [oldest, lastMajor = Infinity]: Range): boolean {
  return rankOf(version) >= rankOf(oldest) && Number.parseInt(version) <= lastMajor;
}

function describeRange([oldest, lastMajor]: Range): string {
  if (lastMajor === undefined) return `${oldest} or later`;
  return oldest === String(lastMajor) ? `${oldest}.x` : `${oldest} to ${lastMajor}.x`;
}

/** A sentence on why the installed version will not do, if it will not. */
export function versionProblem(
  feature: string,
  name: Peer,
  range: Range = SUPPORTED[name],
): string | undefined {
  const version = installedVersion(name);
  if (version === undefined || isWithin(version, range)) return undefined;
  return `${feature} works with ${name} ${describeRange(range)}, but ${version} is installed.`;
}

/** What to give `npm install` for the newest version that works. */
export function newestOf(name: Peer): string {
  const [, lastMajor]: Range = SUPPORTED[name];
  return `${name}@${lastMajor ?? 'latest'}`;
}

/** Throws if a version is installed that `feature` does not work with. */
export function checkPeer(feature: string, name: Peer): void {
  const problem = versionProblem(feature, name);
  if (problem !== undefined) throw new Error(`${problem} Run:\n  npm install ${newestOf(name)}`);
}
