// How a node is described and coloured, which is the same in every format.
import type { DependencyGraph, GraphNode } from '../../index.js';
import { printable } from '../printable.js';

/** The lifetimes differ in lightness and avoid red against green, for readers who are colour-blind. */
export const PALETTE = {
  singleton: { fill: '#cfe2ff', stroke: '#2f62c4' },
  scoped: { fill: '#d3f3e6', stroke: '#14805e' },
  transient: { fill: '#fff2c2', stroke: '#a87b00' },
  handler: { fill: '#ebdffc', stroke: '#7647c2' },
  other: { fill: '#f0f2f5', stroke: '#7a8494' },
  problem: { fill: '#ffd9d6', stroke: '#d21f1f' },
} as const;

export interface Appearance {
  readonly name: string;
  /** Such as `scoped, async`. */
  readonly facts: string;
  readonly tone: keyof typeof PALETTE;
  /** Nothing is ever built for this node itself. */
  readonly dashed: boolean;
}

const KINDS: Partial<Record<GraphNode['kind'], string>> = {
  value: 'value',
  alias: 'alias',
  'scope-value': 'scope value',
  scope: 'owning scope',
  handler: 'function',
  missing: 'missing',
};

export function appearancesOf({ nodes, problems }: DependencyGraph): Appearance[] {
  const atFault = new Set(problems.flatMap((problem) => problem.nodes));
  // A module that has everything tells nothing.
  const hasModules = new Set(nodes.filter(isRegistered).map((node) => node.module)).size > 1;
  return nodes.map((node) => {
    const facts = [
      node.role ?? KINDS[node.kind] ?? node.lifetime ?? 'not loaded',
      node.place !== node.name && node.place,
      node.level && `per ${node.level}`,
      node.open && 'open generic',
      node.async && 'async',
      hasModules && node.module && `in ${node.module}`,
    ];
    return {
      name: printable(node.name),
      facts: printable(facts.filter(Boolean).join(', ')),
      tone: atFault.has(node.id) ? 'problem' : toneOf(node),
      dashed: node.open || node.kind === 'missing',
    };
  });
}

/** Where work comes into the application. */
export function isEntryPoint({ role }: GraphNode): boolean {
  return role === 'route' || role === 'job';
}

function isRegistered({ kind }: GraphNode): boolean {
  return kind !== 'handler' && kind !== 'missing' && kind !== 'scope';
}

function toneOf({ kind, lifetime }: GraphNode): Appearance['tone'] {
  if (kind === 'handler') return 'handler';
  return kind === 'alias' ? 'other' : (lifetime ?? 'other');
}
