// What a throwaway PostgreSQL needs from this machine: an account, a temporary folder, and the installed programs.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';

/** PostgreSQL refuses to run as root, so root borrows `nobody`. Anyone else runs it as themselves. */
export function serverAccount() {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

/** Root's TMPDIR is often private, and then of no use to the borrowed account. */
export function temporaryRoot(account) {
  return account && !anyoneCanEnter(fs.realpathSync(tmpdir())) ? '/tmp' : tmpdir();
}

function anyoneCanEnter(folder) {
  const parent = dirname(folder);
  return (fs.statSync(folder).mode & 0o001) !== 0 && (parent === folder || anyoneCanEnter(parent));
}

/** The first of `folders` that has a server which the account can run. */
export function findPrograms(account, folders = usualFolders()) {
  const extension = process.platform === 'win32' ? '.exe' : '';
  // A package of client tools may have `initdb` and no `postgres`.
  const installed = folders
    .filter((folder) => ['initdb', 'postgres'].every((name) => fs.existsSync(join(folder, name + extension))))
    .map((folder) => dirname(fs.realpathSync(join(folder, `postgres${extension}`))));
  const usable = installed.find((folder) => !account || anyoneCanEnter(folder));
  if (usable) return usable;

  if (installed.length > 0) {
    throw new Error(
      `It refuses to run as root, and no other account can read ${installed[0]}. ` +
        'Run this as an ordinary user, or install it where all can read it.',
    );
  }
  throw new Error(
    [
      'None is installed. Put the folder of its initdb and postgres on PATH, or install one:',
      '  sudo apt-get install postgresql',
      '  brew install postgresql@17 && brew link postgresql@17',
      '  micromamba install -c conda-forge postgresql',
    ].join('\n'),
  );
}

/** PATH, then where `pg_config` points, then Debian's folders, which are not on PATH, the newest first. */
function usualFolders() {
  const configured = spawnSync('pg_config', ['--bindir'], { encoding: 'utf8' }).stdout?.trim();
  const debian = '/usr/lib/postgresql';
  const versions = fs.existsSync(debian) ? fs.readdirSync(debian).toSorted((a, b) => b - a) : [];
  return [
    ...(process.env.PATH ?? '').split(delimiter),
    configured,
    ...versions.map((version) => join(debian, version, 'bin')),
  ].filter(Boolean);
}
