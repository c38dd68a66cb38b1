import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import {
  createServer,
  request,
  type IncomingMessage,
  type RequestListener,
  type RequestOptions,
} from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { DependencyConfigurator, type Warning } from 'scopewire';
import { DeploymentError, serve, ServiceRegistry, type ServeOptions } from 'scopewire/deploy';
import { onTestFinished } from 'vitest';
import { describePlan } from '../../lib/deploy/describe.js';
import { prepare } from '../../lib/deploy/prepare.js';

/** Takes off the indentation of a template literal and its first line break, so that its first line is line 1. */
export function dedent(source: string): string {
  const indent = /^\n( *)/.exec(source)?.[1];
  return indent === undefined
    ? source
    : source.slice(1).replaceAll(new RegExp(`^ {0,${indent.length}}`, 'gm'), '');
}

export function folder(files: Record<string, string | Buffer>): string {
  const dir = mkdtempSync(join(tmpdir(), 'scopewire-deploy-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), typeof content === 'string' ? dedent(content) : content);
  }
  return dir;
}

export function file(content: string | Buffer): string {
  return join(folder({ 'deploy.yaml': content }), 'deploy.yaml');
}

/** `yaml`, followed by a deployment with one server on a free port that has these keys. */
export function withServer(yaml: string, keys = ''): string {
  return `${dedent(yaml)}\ndeployments: { d: { servers: { s: { addr: '127.0.0.1:0', ${keys} } } } }\n`;
}

export function newRegistry(): ServiceRegistry {
  return new ServiceRegistry(new DependencyConfigurator());
}

/** Serves until the test ends. `errors` is what it would have logged. */
export async function start(
  registry: ServiceRegistry,
  yaml: string | string[],
  name?: string,
  options: ServeOptions = {},
) {
  const errors: unknown[] = [];
  const onError = (error: unknown) => errors.push(error);
  const warnings: Warning[] = [];
  const onWarning = (warning: Warning) => warnings.push(warning);
  const files = [yaml].flat().map(file);
  const server = await serve(registry, files, name, {
    env: {},
    signals: false,
    onError,
    onWarning,
    ...options,
  });
  onTestFinished(() => server.close().catch(() => {}));
  const url = server.urls[0]!;
  const call = (line: string, body?: unknown, headers = {}) => send(url, line, body, headers);
  return { ...server, url, port: url?.split(':')[2] ?? '', errors, warnings, call };
}

/** Sends `GET /path` exactly as written; fetch would tidy the path first. */
export async function send(url: string, line: string, body?: unknown, headers: Record<string, string> = {}) {
  const [method, path] = line.split(' ');
  const payload = body === undefined || typeof body === 'string' ? body : JSON.stringify(body);
  const described =
    payload === undefined
      ? {}
      : { 'content-type': 'application/json', 'content-length': Buffer.byteLength(payload) };
  const options: RequestOptions = {
    method,
    path,
    agent: false,
    headers: 'transfer-encoding' in headers ? headers : { ...described, ...headers },
  };
  const outgoing = url.startsWith('unix:')
    ? request({ ...options, socketPath: url.slice(5) })
    : request(url, options);
  const [response] = (await once(outgoing.end(payload), 'response')) as [IncomingMessage];
  const received = await text(response);
  const json =
    received && response.headers['content-type']?.includes('json') ? JSON.parse(received) : undefined;
  return {
    status: response.statusCode,
    headers: response.headers,
    text: received,
    data: json?.data,
    error: json?.error,
  };
}

/** The problems that `work` rejects with, each as `line: message`. */
export async function problemsOf(work: Promise<unknown>): Promise<string[]> {
  const error = await work.then(
    () => new Error('Expected a DeploymentError, but all went well.'),
    (thrown) => thrown,
  );
  if (!(error instanceof DeploymentError)) throw error;
  return error.problems.map(({ line, message }) => `${line}: ${message}`);
}

/** What `scopewire routes` prints, with single spaces. */
export async function report(
  registry: ServiceRegistry,
  files: string | string[],
  name?: string,
  env = {},
): Promise<string[]> {
  const [plan] = await prepare(registry, files, (catalog) => [catalog.server(name)], env, { onWarning() {} });
  const lines = describePlan(plan!).split('\n');
  return lines.map((line) => line.trim().replaceAll(/ +/g, ' ')).filter(Boolean);
}

/** Only the routes of `report`. */
export async function routes(
  registry: ServiceRegistry,
  yaml: string,
  name?: string,
  env = {},
): Promise<string[]> {
  return (await report(registry, file(yaml), name, env)).filter((line) => /^[A-Z]+ \//.test(line));
}

/** The config that a service is created with, given `yaml` and the service's own `config`. */
export async function resolved(
  config: string,
  { yaml = '', env = {}, registry = newRegistry() } = {},
): Promise<unknown> {
  let received: unknown;
  registry.addServiceType('probe', { create: (_deps, given) => ({ given: (received = given) }) });
  const probe = `service-definitions: { probe: { config: ${config} } }\n${dedent(yaml)}`;
  await start(registry, withServer(probe, 'published-services: [probe]'), undefined, { env });
  return received;
}

/** A plain HTTP server on a free port, and the requests that it got. */
export async function mock(listener: RequestListener = (_request, response) => response.end()) {
  const requests: IncomingMessage[] = [];
  const server = createServer((incoming, response) => {
    requests.push(incoming);
    listener(incoming, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const port = String((server.address() as AddressInfo).port);
  return { server, port, url: `http://127.0.0.1:${port}`, requests };
}

/** A port that refuses connections and that nobody else can take: the near end of a connection of our own. */
export async function refusingPort(): Promise<string> {
  const socket = connect({ port: Number((await mock()).port), host: '127.0.0.1', localAddress: '127.0.0.1' });
  await once(socket, 'connect');
  onTestFinished(() => void socket.destroy());
  return String(socket.on('error', () => {}).localPort);
}

export function deferred<T = void>() {
  let resolve!: (value: T) => void;
  const promise = new Promise<T>((settle) => (resolve = settle));
  return { promise, resolve };
}

/** A service type whose methods answer with their own name and their input. */
export function echoing(...methods: string[]) {
  const create = () =>
    Object.fromEntries(methods.map((method) => [method, async (input) => ({ method, input })]));
  return { methods, create };
}
