// The whole graph at once, for validating, drawing and finding dependents. It builds nothing.
import type { ManagedContainer } from './host.js';
import type { Key } from '../keys/key.js';
import { needsTypeArguments } from '../planning/catalogue.js';
import { check } from '../planning/check.js';
import { type Node, StructuralNode } from '../planning/node.js';
import { Plan } from '../planning/plan.js';
import { neighboursOf } from '../planning/recipe.js';
import type { CallBackLog } from '../scopes/call-back-log.js';

export class Survey<P extends Plan = Plan> {
  readonly plan: P;
  /** Every node, with the one through which it was first reached. */
  readonly reachedFrom = new Map<Node, Node | undefined>();
  /** A stand-in node for each injected function, which depends on what the function has asked for. */
  readonly handlers = new Set<Node>();
  readonly cycles: (readonly Node[])[] = [];
  readonly #callBacks: CallBackLog;

  constructor(
    container: ManagedContainer,
    plan = new Plan(container, true) as P,
    handlers = calledSoFar(container, plan),
  ) {
    this.#callBacks = container.callBacks;
    this.plan = plan;
    const roots = container.registry.providers().map((provider) => plan.linkProvider(provider, provider.key));
    for (const handler of handlers) this.handlers.add(handler);
    this.include(roots.concat(handlers));
  }

  /** Adds these nodes and all that they reach. */
  include(roots: readonly Node[]): void {
    const queue = roots.filter(
      (root) => !this.reachedFrom.has(root) && this.reachedFrom.set(root, undefined),
    );
    const onCycle = (cycle: readonly Node[]): unknown => this.cycles.push(cycle);
    for (const node of queue) {
      check(this.plan, node, onCycle);
      for (const neighbour of this.needsOf(node)) {
        if (this.reachedFrom.has(neighbour)) continue;
        this.reachedFrom.set(neighbour, node);
        queue.push(neighbour);
      }
    }
  }

  /** What a node is planned to need, and what it has been seen to ask for. */
  needsOf(node: Node): readonly Node[] {
    return this.#callBacks.extend(this.plan, node, neighboursOf(this.plan, node));
  }

  nodes(): Node[] {
    return [...this.reachedFrom.keys()];
  }

  /** From a registration or a handler down to this node. */
  pathTo(node: Node): Node[] {
    const path: Node[] = [];
    for (let at: Node | undefined = node; at !== undefined; at = this.reachedFrom.get(at)) path.push(at);
    return path.reverse();
  }
}

function calledSoFar({ callSites }: ManagedContainer, plan: Plan): Node[] {
  return [...callSites.bySource.values()].flatMap(({ name, asked }) => {
    if (asked.size === 0) return [];
    const handler = new StructuralNode('list', name);
    handler.dependencies = [...asked].map((key, position) => plan.link(key, handler, position));
    return handler;
  });
}

/** Whether a node is an open generic as it was registered, whose type arguments are rightly missing. */
export function isTemplate({ key, slot }: Node): boolean {
  return slot !== undefined && key === slot.provider.key && needsTypeArguments(slot.provider);
}

/** Whether a node is the key's own, or a closed form of it. */
export function standsFor(node: Node, key: Key): boolean {
  return node.key === key || node.slot?.provider.key === key;
}
