import type { Position } from '../problems.js';

/** A parsed value that remembers where it was written. Aliases share nodes, so a tree is never changed. */
export type Node = Scalar | List | Mapping;

interface Located {
  readonly at: Position;
  /** How many values it holds once shared nodes are copied. Long text counts as several. */
  readonly size: number;
  /** How many lists and maps deep it goes. */
  readonly depth: number;
}

export interface Scalar extends Located {
  readonly kind: 'scalar';
  readonly value: unknown;
  /** As typed, so that `1.10` and `007` survive where text is meant. */
  readonly text: string;
  /** The placeholder that gave the value. Messages show this, never the value. */
  readonly written?: string;
}

export interface List extends Located {
  readonly kind: 'list';
  readonly items: readonly Node[];
}

export interface Mapping extends Located {
  readonly kind: 'mapping';
  readonly entries: ReadonlyMap<string, Entry>;
}

export interface Entry {
  readonly key: Scalar;
  readonly node: Node;
  /** What earlier files, or code, had under this name. */
  readonly replaced?: readonly Node[];
}

export function scalar(value: unknown, at: Position, text = textOf(value)): Scalar {
  return { kind: 'scalar', value, text, at, size: 1 + (text.length >> 6), depth: 0 };
}

export function list(items: readonly Node[], at: Position): List {
  return { kind: 'list', items, at, ...measure(items) };
}

export function mapping(entries: ReadonlyMap<string, Entry>, at: Position): Mapping {
  return { kind: 'mapping', entries, at, ...measure(Array.from(entries.values(), ({ node }) => node)) };
}

function measure(children: readonly Node[]): { size: number; depth: number } {
  return {
    size: children.reduce((sum, child) => sum + child.size, 1),
    depth: children.reduce((deepest, child) => Math.max(deepest, child.depth + 1), 1),
  };
}

export function isEmpty(node: Node | undefined): boolean {
  return node === undefined || (node.kind === 'scalar' && (node.value === null || node.value === undefined));
}

// These three take any node, because planning goes on past a wrong shape in order to report everything at once.

export function field(node: Node | undefined, key: string): Node | undefined {
  const found = node?.kind === 'mapping' ? node.entries.get(key)?.node : undefined;
  return isEmpty(found) ? undefined : found;
}

export function entriesOf(node: Node | undefined): Entry[] {
  return node?.kind === 'mapping' ? [...node.entries.values()] : [];
}

export function itemsOf(node: Node | undefined): Node[] {
  return node?.kind === 'list' ? node.items.filter((item) => !isEmpty(item)) : [];
}

/** The deepest node on `path`. */
export function descend(node: Node, path: readonly PropertyKey[]): Node {
  for (const step of path) {
    let next: Node | undefined;
    if (node.kind === 'list') next = node.items[Number(step)];
    if (node.kind === 'mapping') next = node.entries.get(String(step))?.node;
    if (!next) break;
    node = next;
  }
  return node;
}

export function* scalarsOf(node: Node): Generator<Scalar> {
  if (node.kind === 'scalar') yield node;
  for (const item of itemsOf(node)) yield* scalarsOf(item);
  for (const entry of entriesOf(node)) yield* scalarsOf(entry.node);
}

/** A scalar as a message may show it. */
export function quote(node: Scalar): string {
  return JSON.stringify(node.written ?? node.text);
}

/** A fresh plain copy. `Object.fromEntries` defines its keys, so `__proto__` stays data. */
export function toData(node: Node): unknown {
  if (node.kind === 'scalar') return node.value;
  if (node.kind === 'list') return node.items.map(toData);
  return Object.fromEntries([...node.entries].map(([name, entry]) => [name, toData(entry.node)]));
}

/** The tree of a value from code. Anything but an array or a plain object is carried as it is. */
export function fromData(data: unknown, at: Position, parents: readonly unknown[] = []): Node {
  if (parents.includes(data)) return scalar(data, at);
  const child = (value: unknown): Node => fromData(value, at, [...parents, data]);
  if (Array.isArray(data)) return list(data.map(child), at);
  if (!isPlainObject(data)) return scalar(data, at);
  const entries = Object.entries(data).map(([name, value]): [string, Entry] => [
    name,
    { key: scalar(name, at), node: child(value) },
  ]);
  return mapping(new Map(entries), at);
}

function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype;
}

function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  const printable = typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint';
  return printable || value instanceof URL ? String(value) : '';
}
