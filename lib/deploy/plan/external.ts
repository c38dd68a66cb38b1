import { entriesOf, field } from '../file/tree.js';
import { suggest } from '../near.js';
import type { Remote } from '../remote/publisher.js';
import { checkConfig } from '../validation.js';
import { errorStatus, headerName, headerValue, httpUrl, timeout } from '../values/formats.js';
import type { Reader } from '../values/reader.js';
import { isSecretName } from '../values/secrets.js';
import type { Catalog } from './catalog.js';
import { planRouter } from './routers.js';
import type { Service } from './services.js';
import type { Settings } from './settings.js';

const CLIENT_KEYS = ['timeout', 'headers', 'forward-headers'];

/** How to call an external service. It is sent none of the headers that `forward_headers` lists for our own. */
export async function planExternal(
  catalog: Catalog,
  { name, type }: Service,
  settings: Settings,
  reader: Reader,
): Promise<{ config: unknown; remote: Remote }> {
  const { key, node } = catalog.externals.get(name)!;
  if (!field(node, 'url')) reader.problems.add(key.at, `External service "${name}" needs a "url".`);
  const url = await reader.read(field(node, 'url'), httpUrl);
  const router = await planRouter(catalog, { kind: 'service', name }, reader);
  const config = await reader.map(field(node, 'config'), key.at);

  // With no factory to read them, further keys can only be mistakes.
  const unknown = type?.remote
    ? []
    : entriesOf(config).filter((entry) => !CLIENT_KEYS.includes(entry.key.text));
  for (const {
    key: { text, at },
  } of unknown) {
    reader.problems.add(
      at,
      `Unknown key "${text}" in the config of "${name}". ${suggest(text, CLIENT_KEYS)}`,
    );
  }
  const written = field(config, 'headers');
  if (written && written.kind !== 'mapping')
    reader.problems.add(written.at, 'Expected a map of header names to values.');
  const headers = entriesOf(written).flatMap((entry): [string, string][] => {
    const [header, value] = [reader.parse(entry.key, headerName), reader.parse(entry.node, headerValue)];
    const isResolved = entry.node.kind === 'scalar' && entry.node.written !== undefined;
    if (header && value && (isResolved || isSecretName(header))) reader.values.secrets.addCredential(value);
    return header && value ? [[header, value]] : [];
  });
  const forwarded = reader.split(field(config, 'forward-headers'));
  const passed = await reader.names(field(node, 'pass-errors'));

  // Where the type can also be built, its schema describes the config of that.
  const schema = type?.remote && !type.create ? type.config : undefined;
  return {
    config: config && (await checkConfig(`"${name}"`, config, schema, reader)),
    remote: {
      name,
      external: true,
      publishers: url ? [{ url, router, served: router.routes }] : [],
      timeout: reader.parse(field(config, 'timeout'), timeout) ?? settings.remoteTimeout,
      headers,
      forwardHeaders: forwarded.flatMap((header) => reader.parse(header, headerName) ?? []),
      passErrors: passed.flatMap((status) => reader.parse(status, errorStatus) ?? []),
    },
  };
}
