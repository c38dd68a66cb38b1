import { generic, optional, Scope, token, typeArg } from '../index.js';
import type { DependencyConfigurator, Key, StandardSchema, Token } from '../index.js';
import { callSite } from './call-site.js';
import { scalar, toData, type Node } from './file/tree.js';
import { suggest } from './near.js';
import type { Position, Problems } from './problems.js';
import { checkConfig } from './validation.js';
import { flag, number } from './values/formats.js';
import { Reader } from './values/reader.js';
import { Secrets } from './values/secrets.js';
import { Values } from './values/values.js';

interface Request {
  readonly name: string;
  readonly schema: StandardSchema | undefined;
  readonly fallback: unknown;
  readonly at: Position;
}

/** The configs of the server that is running. */
export const ServerValues = token<Values>('ServerConfigs');

// One open generic serves every key, so that a class can name a config without reaching a registry.
const Config = token('Config');
const requests = new WeakMap<object, Request>();
/** By root scope, the configs that were injected while no server ran. */
const early = new WeakMap<Scope, Request[]>();

type Widened<T> = T extends string ? string : T extends number ? number : T extends boolean ? boolean : T;

/**
 * The key of a config, for injection. Its type is that of the default, to which text from the environment is
 * converted, or the output of a Standard Schema.
 *
 * @example
 * class Pager {
 *   static inject = [configKey('page.size', 20)] as const;
 *   constructor(readonly size: number) {}
 * }
 */
export function configKey<T>(name: string, schema: StandardSchema<T>): Token<T>;
export function configKey<T = unknown>(name: string, fallback?: T): Token<Widened<T>>;
export function configKey(name: string, given?: unknown): Token {
  const schema = '~standard' in Object(given) ? (given as StandardSchema) : undefined;
  const argument = token(name);
  requests.set(argument, { name, schema, fallback: schema ? undefined : given, at: callSite(configKey) });
  return generic(Config, argument);
}

export function addConfigProvider(di: DependencyConfigurator): void {
  di.addSingleton(Config, {
    inject: [typeArg<Key>(0), optional(ServerValues), Scope],
    useFactory(argument, values, root) {
      const request = requests.get(argument as object)!;
      if (!values) early.set(root, [...(early.get(root) ?? []), request]);
      return readConfig(request, new Reader(values ?? noValues()));
    },
    dispose: false,
    ifAbsent: true,
  });
}

/** What was built before `serve` holds the default, and would silently ignore the file. */
export function checkEarlyConfigs(di: DependencyConfigurator, values: Values, problems: Problems): void {
  for (const { name, at } of early.get(di.root) ?? []) {
    if (!values.config(name)) continue;
    problems.add(
      at,
      `Config "${name}" was injected before the server started, so it has its default. Leave building to serve.`,
    );
  }
}

/** Outside `serve`, as in a unit test, every config has its default. */
function noValues(): Values {
  return new Values([], { env: {}, resolvers: new Map(), secrets: new Secrets() });
}

async function readConfig({ name, schema, fallback, at }: Request, reader: Reader): Promise<unknown> {
  const { values, problems } = reader;
  const written = values.config(name);
  if (!written && !schema && fallback === undefined) {
    problems.add(
      at,
      `Config "${name}" is not set and has no default. ${suggest(name, values.configNames())}`,
    );
  }
  const node = written ? await values.resolve(written, problems) : scalar(fallback, at);
  const value =
    node && (schema ? await checkConfig(`"${name}"`, node, schema, reader) : like(fallback, node, reader));
  problems.throwIfAny();
  return value;
}

function like(example: unknown, node: Node, reader: Reader): unknown {
  if (example === undefined || example === null || (node.kind === 'scalar' && node.value === example))
    return toData(node);
  if (typeof example === 'number') return reader.parse(node, number);
  if (typeof example === 'boolean') return reader.parse(node, flag);
  if (typeof example === 'string' && node.kind === 'scalar') return node.text;
  const [data, expected] = [toData(node), kindOf(example)];
  return kindOf(data) === expected
    ? data
    : reader.problems.add(node.at, `Expected ${expected}, like the default in code.`);
}

function kindOf(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' ? 'a map' : `a ${typeof value}`;
}
