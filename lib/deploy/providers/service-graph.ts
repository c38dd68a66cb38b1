import { keyName, type DependencyConfigurator, type GraphNode } from '../../index.js';

/** What only the container knows of the services, such as what a class of its own injects. */
export class ServiceGraph {
  readonly #nodes = new Map<string, GraphNode>();
  readonly #needs = new Map<GraphNode, GraphNode[]>();

  constructor(di: DependencyConfigurator, services: Iterable<string>) {
    // A service that only a marker asks for is set up if that is ever called, so it is not needed at the start.
    const { nodes, edges } = di.plannedGraph();
    const names = new Map([...services].map((name) => [keyName(name), name]));
    for (const node of nodes) {
      this.#needs.set(node, []);
      // Services are registered last, so they win over a class or token of the same name.
      if (names.has(node.name) && node.kind !== 'handler') this.#nodes.set(names.get(node.name)!, node);
    }
    for (const { from, to } of edges) this.#needs.get(nodes[from]!)!.push(nodes[to]!);
  }

  /** These services, and all that they reach through any providers. */
  reachedFrom(services: Iterable<string>): string[] {
    const reached = new Set([...services].flatMap((name) => this.#nodes.get(name) ?? []));
    for (const node of reached) for (const next of this.#needs.get(node)!) reached.add(next);
    return [...this.#nodes].filter(([, node]) => reached.has(node)).map(([name]) => name);
  }

  /** For a graph that has been validated, where aliases cannot go round in a circle. */
  isSingleton(service: string): boolean {
    let node = this.#nodes.get(service);
    while (node?.kind === 'alias') node = this.#needs.get(node)![0];
    return node?.lifetime === 'singleton';
  }
}
