// Installs the benchmarks' own packages, unless those pinned in package.json are there already.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const here = (path) => new URL(path, import.meta.url);
const read = (path) => JSON.parse(readFileSync(here(path), 'utf8'));

function isInstalled([name, version]) {
  const manifest = `node_modules/${name}/package.json`;
  return existsSync(here(manifest)) && (version.startsWith('file:') || read(manifest).version === version);
}

if (!Object.entries(read('package.json').dependencies).every(isInstalled)) {
  execSync('npm ci --ignore-scripts --no-audit --no-fund', { cwd: here('.'), stdio: 'inherit' });
}
