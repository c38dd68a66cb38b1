import { byteSize, duration, headerName, timeout } from '../values/formats.js';
import type { Reader } from '../values/reader.js';

/** The configs that the server itself reads. Times are in milliseconds. */
export interface Settings {
  readonly shutdownTimeout: number;
  readonly bodyLimit: number;
  readonly remoteTimeout: number;
  readonly forwardHeaders: readonly string[];
}

export async function readSettings(reader: Reader): Promise<Settings> {
  const { values } = reader;
  const headers = await reader.names(values.config('forward_headers'));
  return {
    shutdownTimeout: (await reader.read(values.config('shutdown_timeout'), duration)) ?? 30_000,
    bodyLimit: (await reader.read(values.config('body_limit'), byteSize)) ?? 1024 * 1024,
    remoteTimeout: (await reader.read(values.config('remote_timeout'), timeout)) ?? 30_000,
    forwardHeaders: headers.flatMap((name) => reader.parse(name, headerName) ?? []),
  };
}
