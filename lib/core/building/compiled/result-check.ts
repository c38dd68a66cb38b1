import { DISPOSER_NAMES } from '../../scopes/resource.js';
import type { Resolver } from '../resolver.js';
import { Table } from './table.js';

/** See `Resolver.checkResult`. One factory's results share a shape, so the engine can answer these lookups in advance. */
export function generateResultCheck(resolver: Resolver): Resolver['checkResult'] {
  const table = new Table();
  const known = table.use(resolver);
  const disposers = DISPOSER_NAMES.map((name) => table.use(name)).map(
    (name) => `${name} in result && typeof result[${name}] === 'function' ? ${name} : `,
  );
  // The result may be a proxy, whose traps may throw.
  return table.evaluate(`function checkResult(result) {
    try {
      if (typeof result !== 'object' || result === null || result.then !== undefined) return undefined;
      if (Object.getPrototypeOf(result) !== ${known}.prototype || ${known}.methods.length > 0) return undefined;
      return ${disposers.join('')}false;
    } catch {}
  }`) as Resolver['checkResult'];
}
