import {
  byteSize,
  count,
  duration,
  flag,
  headerName,
  proxyAddress,
  timeout,
  type Format,
} from '../values/formats.js';
import type { Reader } from '../values/reader.js';

/** The configs that the server itself reads. Times are in milliseconds. */
export interface Settings {
  readonly shutdownTimeout: number;
  readonly bodyLimit: number;
  readonly remoteTimeout: number;
  readonly forwardHeaders: readonly string[];
  readonly shutdownDelay: number | undefined;
  readonly maxHops: number | undefined;
  /** As Express takes it: every proxy or none, the nearest so many, or those at these addresses. */
  readonly trustProxy: boolean | number | readonly string[] | undefined;
}

export async function readSettings(reader: Reader): Promise<Settings> {
  const { values } = reader;
  const headers = await reader.names(values.config('forward_headers'));
  // `read` leaves a list or a map to the file's schema, which lets a config have any shape.
  const single = async <T>(name: string, format: Format<T>): Promise<T | undefined> => {
    const node = values.config(name);
    return node?.kind === 'scalar' ? reader.read(node, format) : reader.parse(node, format);
  };
  return {
    shutdownTimeout: (await reader.read(values.config('shutdown_timeout'), duration)) ?? 30_000,
    bodyLimit: (await reader.read(values.config('body_limit'), byteSize)) ?? 1024 * 1024,
    remoteTimeout: (await reader.read(values.config('remote_timeout'), timeout)) ?? 30_000,
    forwardHeaders: headers.flatMap((name) => reader.parse(name, headerName) ?? []),
    shutdownDelay: await single('shutdown_delay', duration),
    maxHops: await single('max_hops', count),
    trustProxy: await readTrustProxy(reader),
  };
}

async function readTrustProxy(reader: Reader): Promise<Settings['trustProxy']> {
  const node = reader.values.config('trust_proxy');
  if (node?.kind === 'mapping') return reader.problems.add(node.at, `Expected ${proxyAddress.expected}.`);
  const names = await reader.names(node);
  if (names.length === 0) return undefined;
  // A count comes first, since `flag` would take 1 for true.
  const single = names.length === 1 ? (count.parse(names[0]!.text) ?? flag.parse(names[0]!.text)) : undefined;
  return single ?? names.flatMap((name) => reader.parse(name, proxyAddress) ?? []);
}
