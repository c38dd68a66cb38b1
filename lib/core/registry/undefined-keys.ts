import { plainStop } from '../errors/failure.js';
import { undefinedDependency } from '../errors/hazards.js';
import type { Warnings } from '../errors/warnings.js';
import { DerivedKey } from '../keys/derived-key.js';
import { keyName } from '../keys/key-name.js';
import type { Provider } from './provider.js';

/** Warns of an `inject` that has `undefined` in it. `api` is the method that was called, whose caller is at fault. */
export function warnOfUndefinedKeys(warnings: Warnings, provider: Provider, api?: Function): void {
  const position = undefinedPosition(provider);
  if (position < 0) return;
  const holder: { stack?: string } = {};
  if (api !== undefined) Error.captureStackTrace?.(holder, api);
  const place = /([^\s(]+:\d+):\d+\)?$/m.exec(holder.stack ?? '')?.[1];
  const name = keyName(provider.key);
  warnings.report(undefinedDependency(name, position, place), [plainStop(name)]);
}

function undefinedPosition({ inject, injectAt, kind }: Provider): number {
  if (injectAt !== undefined) return [...injectAt].find(([, key]) => hasUndefined(key))?.[0] ?? -1;
  const position = inject?.findIndex(hasUndefined) ?? -1;
  // The owner of a method stands before the keys that were listed.
  return kind === 'method' && position > 0 ? position - 1 : position;
}

function hasUndefined(key: unknown): boolean {
  if (typeof key !== 'object' || !(key instanceof DerivedKey)) return key === undefined;
  return key.form === 'inline'
    ? undefinedPosition(key.detail as Provider) >= 0
    : key.parts.some(hasUndefined);
}
