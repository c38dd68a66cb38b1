import { once } from 'node:events';
import { lstat, rm } from 'node:fs/promises';
import type { Server } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { quote } from '../file/tree.js';
import { reachableHost } from '../plan/address.js';
import type { Listener } from '../plan/listeners.js';
import { DeploymentError } from '../problems.js';

const REASONS: Record<string, string> = {
  EADDRINUSE: 'the address is in use',
  EACCES: 'permission is denied',
  EADDRNOTAVAIL: 'this machine has no such address',
  ENOTFOUND: 'the host is unknown',
};

/** Binds a listener, and returns where it can be reached. */
export async function listen(server: Server, { address, addr }: Listener): Promise<string> {
  if ('path' in address) await removeStaleSocket(address.path);
  try {
    await once(server.listen(address), 'listening');
  } catch (error) {
    // Node's message spells out the address, which may have come from a placeholder.
    const { code = 'unknown' } = error as NodeJS.ErrnoException;
    const message = `Cannot listen on ${quote(addr)}: ${REASONS[code] ?? 'binding failed'} (${code}).`;
    throw Object.assign(new DeploymentError([{ ...addr.at, message }]), { code });
  }
  if ('path' in address) return `unix:${address.path}`;
  return `http://${reachableHost(address.host)}:${(server.address() as AddressInfo).port}`;
}

/** A process that was killed leaves its socket file behind, which would keep its successor from starting. */
async function removeStaleSocket(path: string): Promise<void> {
  if (!(await lstat(path).catch(() => undefined))?.isSocket()) return;
  const probe = connect(path);
  try {
    await once(probe, 'connect');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ECONNREFUSED') await rm(path, { force: true });
  } finally {
    probe.destroy();
  }
}
