import { replace, type Section, type Sections } from '../file/merge.js';
import type { Node } from '../file/tree.js';
import { entriesOf, field } from '../file/tree.js';
import type { Hazards } from '../hazards.js';
import { suggest } from '../near.js';
import { NotFoundError, type Position } from '../problems.js';
import type { Registered } from '../registered.js';
import { Secrets } from '../values/secrets.js';
import { Values, type Sources } from '../values/values.js';

export interface Server {
  /** `deployment.server` */
  readonly id: string;
  readonly deployment: string;
  readonly node: Node;
  /** What earlier files had for this server. */
  readonly replaced: readonly Node[];
  readonly at: Position;
  readonly configs: readonly Section[];
  readonly values: Values;
}

/** Everything that has a name: the files' entries over those from code. */
export class Catalog {
  readonly code: Registered;
  readonly services: Section;
  readonly externals: Section;
  readonly middlewares: Section;
  readonly routerDefinitions: Section;
  readonly servers: Server[] = [];
  readonly sources: Sources;
  readonly hazards: Hazards;
  readonly #files: readonly string[];

  constructor(code: Registered, sections: Sections, env: Sources['env'], hazards: Hazards) {
    this.hazards = hazards;
    this.code = code;
    this.services = replace(new Map(code.services), sections.services.values());
    this.externals = sections.externals;
    this.middlewares = new Map([...code.middlewares, ...sections.middlewares]);
    this.routerDefinitions = sections.routers;
    this.#files = sections.files;
    const resolvers = new Map([...code.resolvers].map(([name, resolve]) => [name, memoized(resolve)]));
    this.sources = { env, resolvers, secrets: new Secrets() };

    for (const [deployment, { overrides, servers }] of sections.deployments) {
      for (const { key, node, replaced = [] } of servers.values()) {
        const own = new Map(
          entriesOf(field(node, 'config-overrides')).map((entry) => [entry.key.text, entry]),
        );
        const configs = [own, overrides, sections.configs, code.configs];
        const values = new Values(configs, this.sources);
        this.servers.push({
          id: `${deployment}.${key.text}`,
          deployment,
          node,
          replaced,
          at: key.at,
          configs,
          values,
        });
      }
    }
  }

  isInCode({ file }: Position): boolean {
    return !this.#files.includes(file);
  }

  hasService(name: string): boolean {
    return this.services.has(name) || this.externals.has(name);
  }

  serviceNames(): string[] {
    return [...new Set([...this.services.keys(), ...this.externals.keys()])];
  }

  /** The server of this name, or with no name the only one. */
  server(id: string | undefined): Server {
    const found = this.servers.filter((server) => id === undefined || server.id === id);
    if (found.length === 1) return found[0]!;
    const ids = this.servers.map((server) => server.id);
    let message = `Two servers are called "${id}", through dots in their names. Rename one.`;
    if (ids.length === 0) message = 'No server is defined. Add one under deployments.<name>.servers.';
    else if (id === undefined) message = `Say which server is meant: ${ids.join(', ')}.`;
    else if (found.length === 0) message = `Unknown server "${id}". ${suggest(id, ids)}`;
    throw new NotFoundError([{ file: this.#files.join(', '), message }]);
  }
}

/** A resolver is asked for each key once, so that every use sees the same value. */
function memoized(resolve: (key: string) => unknown): (key: string) => unknown {
  const answers = new Map<string, Promise<unknown>>();
  return (key) => {
    if (!answers.has(key)) answers.set(key, (async () => resolve(key))());
    return answers.get(key);
  };
}
