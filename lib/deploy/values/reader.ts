import { isEmpty, itemsOf, mapping, quote, type Mapping, type Node, type Scalar } from '../file/tree.js';
import { Problems, type Position } from '../problems.js';
import type { Format } from './formats.js';
import type { Values } from './values.js';

/**
 * Reads the fields of a definition for one server. A field that cannot be read is reported and comes back
 * undefined, so that planning goes on and finds the other problems too.
 */
export class Reader {
  readonly values: Values;
  readonly problems: Problems;

  constructor(values: Values, problems = new Problems()) {
    this.values = values;
    this.problems = problems;
  }

  /** A reader of the same values whose problems are kept apart. */
  withOwnProblems(): Reader {
    return new Reader(this.values);
  }

  async text(node: Node | undefined): Promise<Scalar | undefined> {
    const resolved = await this.#resolve(node);
    if (!node || !resolved || resolved.kind === 'scalar') return resolved as Scalar | undefined;
    return this.#wrongShape(node, 'text');
  }

  /** A list of names. Commas part them too, so that one environment variable can give several. */
  async names(node: Node | undefined): Promise<Scalar[]> {
    const names: Scalar[] = [];
    for (const item of node?.kind === 'list' ? itemsOf(node) : [node]) {
      const resolved = await this.#resolve(item);
      if (resolved?.kind === 'mapping') this.#wrongShape(item!, 'names');
      else names.push(...this.split(resolved));
    }
    return names;
  }

  /** `names`, for a node whose placeholders are resolved already. */
  split(node: Node | undefined): Scalar[] {
    if (!node) return [];
    if (node.kind === 'list') return itemsOf(node).flatMap((item) => this.split(item));
    if (node.kind === 'scalar') {
      return node.text
        .split(',')
        .flatMap((text) => (text.trim() === '' ? [] : { ...node, text: text.trim() }));
    }
    this.problems.add(node.at, 'Expected a list of names, but found a map.');
    return [];
  }

  /** A map of free-form values, resolved. An absent one is empty, and placed at `owner`. */
  async map(node: Node | undefined, owner: Position): Promise<Mapping | undefined> {
    if (!node) return mapping(new Map(), owner);
    const resolved = await this.#resolve(node);
    if (!resolved || resolved.kind === 'mapping') return resolved;
    return this.#wrongShape(node, 'a map');
  }

  async read<T>(node: Node | undefined, format: Format<T>): Promise<T | undefined> {
    return this.parse(await this.text(node), format);
  }

  /** For a node whose placeholders are resolved already. */
  parse<T>(node: Node | undefined, format: Format<T>): T | undefined {
    if (!node) return undefined;
    const parsed = node.kind === 'scalar' ? format.parse(node.text.trim()) : undefined;
    if (parsed !== undefined) return parsed;
    // A literal is not repeated either: it may be a URL with a password.
    const source = node.kind === 'scalar' && node.written ? ` from ${quote(node)}` : '';
    return this.problems.add(node.at, `Expected ${format.expected}${source}.`);
  }

  async #resolve(node: Node | undefined): Promise<Node | undefined> {
    const resolved = node && (await this.values.resolve(node, this.problems));
    return isEmpty(resolved) ? undefined : resolved;
  }

  #wrongShape(node: Node, expected: string): undefined {
    // The schema has reported what was written in the wrong shape; only a placeholder's result is news.
    if (node.kind === 'scalar' && node.text.includes('${')) {
      this.problems.add(node.at, `Expected ${expected} from ${quote(node)}.`);
    }
  }
}
