import type { Problems } from '../problems.js';
import { entriesOf, field, itemsOf, scalar, type Entry, type Node } from './tree.js';

export type Section = Map<string, Entry>;

export interface Deployment {
  readonly overrides: Section;
  readonly servers: Section;
}

/** Documents merged left to right, with their placeholders still in them. */
export class Sections {
  readonly files: string[] = [];
  readonly configs: Section = new Map();
  readonly middlewares: Section = new Map();
  readonly services: Section = new Map();
  readonly externals: Section = new Map();
  readonly routers: Section = new Map();
  readonly deployments = new Map<string, Deployment>();

  merge(document: Node, problems: Problems): void {
    replace(this.configs, configEntries(field(document, 'configs'), problems));
    replace(this.middlewares, entriesOf(field(document, 'middleware-definitions')));
    replace(this.services, entriesOf(field(document, 'service-definitions')));
    replace(this.externals, entriesOf(field(document, 'external-service-definitions')));
    replace(this.routers, entriesOf(field(document, 'router-definitions')));

    for (const { key, node } of entriesOf(field(document, 'deployments'))) {
      const deployment = this.deployments.get(key.text) ?? { overrides: new Map(), servers: new Map() };
      this.deployments.set(key.text, deployment);
      replace(deployment.overrides, entriesOf(field(node, 'config-overrides')));
      replace(deployment.servers, entriesOf(field(node, 'servers')));
    }
  }
}

/** Puts each entry in the place of any that has its name. */
export function replace(section: Section, entries: Iterable<Entry>): Section {
  for (const entry of entries) {
    const earlier = section.get(entry.key.text);
    const replaced = earlier && [...(entry.replaced ?? []), earlier.node, ...(earlier.replaced ?? [])];
    section.set(entry.key.text, replaced ? { ...entry, replaced } : entry);
  }
  return section;
}

function configEntries(configs: Node | undefined, problems: Problems): Iterable<Entry> {
  if (configs?.kind !== 'list') return entriesOf(configs);
  const entries: Section = new Map();
  for (const item of itemsOf(configs)) {
    const key = field(item, 'name');
    if (key?.kind !== 'scalar') continue;
    const first = entries.get(key.text)?.key.at;
    if (first)
      problems.add(
        key.at,
        `Config ${JSON.stringify(key.text)} is repeated; it is first on line ${first.line}.`,
      );
    else entries.set(key.text, { key, node: field(item, 'value') ?? scalar(null, key.at) });
  }
  return entries.values();
}
