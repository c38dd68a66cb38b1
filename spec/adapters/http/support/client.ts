import { request, type Agent, type IncomingHttpHeaders } from 'node:http';
import { gunzipSync } from 'node:zlib';

export interface Reply {
  /** 0 when the connection broke before a head. */
  status: number;
  headers: IncomingHttpHeaders;
  text: string;
  /** Whether the client had a whole response, by its framing. */
  complete: boolean;
}

export interface Sending {
  method?: string;
  path?: string;
  headers?: Record<string, string | number>;
  body?: string | Buffer;
  /** Leaves the request body unfinished. */
  unfinished?: boolean;
  agent?: Agent;
}

export function send(port: number, { body, unfinished, headers, agent, ...options }: Sending = {}) {
  const firstChunk = deferred();
  const req = request({
    host: '127.0.0.1',
    port,
    agent: agent ?? false,
    headers: { 'accept-encoding': 'gzip', connection: 'keep-alive', ...headers },
    ...options,
  });
  const reply = new Promise<Reply>((resolve) => {
    let answered = false;
    req.on('error', () => answered || resolve({ status: 0, headers: {}, text: '', complete: false }));
    req.on('response', (res) => {
      answered = true;
      const chunks: Buffer[] = [];
      res.on('data', (chunk) => (chunks.push(chunk), firstChunk.resolve()));
      res.on('close', () => {
        const bytes = Buffer.concat(chunks);
        const zipped = res.complete && res.headers['content-encoding'] === 'gzip' && bytes.length > 0;
        const text = String(zipped ? gunzipSync(bytes) : bytes);
        resolve({ status: res.statusCode!, headers: res.headers, text, complete: res.complete });
      });
    });
  });
  if (unfinished) req.write(body);
  else req.end(body);
  return Object.assign(reply, { firstChunk: firstChunk.promise, disconnect: () => void req.destroy() });
}

export function deferred<T = void>() {
  let resolve!: (value: T) => void;
  const promise = new Promise<T>((settle) => (resolve = settle));
  return { promise, resolve };
}

/** Long enough for something that must not happen to have happened. Load only makes it more lenient. */
export function aWhile(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 25));
}

export function aborted(signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve) =>
    signal.aborted ? resolve(true) : signal.addEventListener('abort', resolve),
  );
}
