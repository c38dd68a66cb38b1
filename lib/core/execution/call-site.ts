import type { Container } from '../container.js';
import { isFleeting } from '../keys/derived-key.js';
import type { Key } from '../keys/key.js';
import type { Node } from '../planning/node.js';
import type { Callable } from '../reflection/callable.js';
import { plannedNode } from './request.js';

/** Keeps functions that compute their keys, or are made from text, from growing these without end. */
const MAX_KEYS = 1000;
const MAX_SITES = 10_000;

/** What one injected function has asked a container for: a cache for its calls, and its entry in the graph. */
export class CallSite {
  readonly name: string;
  readonly asked = new Set<Key>();
  readonly #container: Container;
  #version = -1;
  #keys: Key[] = [];
  #nodes: Node[] = [];

  constructor(container: Container, { name }: Callable) {
    this.#container = container;
    this.name = name || '(anonymous function)';
  }

  /** The node for the function's n-th dependency. */
  nodeAt(index: number, key: Key): Node {
    const isKnown = this.#keys[index] === key && this.#version === this.#container.version;
    return isKnown ? this.#nodes[index]! : this.#learn(index, key);
  }

  #learn(index: number, key: Key): Node {
    const node = plannedNode(this.#container.root, key);
    if (key === undefined || isFleeting(key)) return node;
    if (this.#version !== this.#container.version) [this.#keys, this.#nodes] = [[], []];
    this.#version = this.#container.version;
    this.#keys[index] = key;
    this.#nodes[index] = node;
    this.note(key);
    return node;
  }

  note(key: Key): void {
    if (this.asked.size < MAX_KEYS && !isFleeting(key)) this.asked.add(key);
  }
}

/** Closures made from one piece of source share a site. */
export function callSiteOf(container: Container, callable: Callable): CallSite {
  const { callSites } = container;
  let site = callSites.get(callable.source);
  if (site === undefined) {
    if (callSites.size >= MAX_SITES) callSites.clear();
    callSites.set(callable.source, (site = new CallSite(container, callable)));
  }
  // Functions of one text may differ in their lists, as those from a function that makes handlers do.
  if (callable.keys !== undefined) for (const key of callable.keys) site.note(key);
  return site;
}
