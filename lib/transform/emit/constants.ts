// How code reaches the value behind `typeof users` with no static import that the file would not have had.
import type { Node } from 'oxc-parser';
import type { SourceModule } from '../source/source-module.js';
import { childrenOf } from '../types/children.js';
import type { Names } from '../types/names.js';
import type { Constant } from '../types/shape.js';
import type { Site } from './descriptors.js';

/** The constant as it was written, if that is an expression for it at the site too. */
export function expressionFor({ target, written }: Constant, site: Site, names: Names): string | undefined {
  const visible = names.find(site.scope, written, 'value');
  if (visible?.kind !== 'declared' || visible.declaration.node !== target.declaration.node) return undefined;
  const { scope, name } = visible.declaration;
  if (name !== target.declaration.name || visible.members.join() !== target.members.join()) return undefined;
  const isReached = scope.module === names.home || keepsImport(names.home, written[0]!);
  return isReached ? written.join('.') : undefined;
}

/** Compilers drop an import that only types mention. */
function keepsImport(module: SourceModule, name: string): boolean {
  const program = module.checked();
  const isTypeOnly = program.body.some(
    (node) =>
      node.type === 'ImportDeclaration' &&
      node.specifiers.some(
        (each) =>
          each.local.name === name &&
          (node.importKind === 'type' || ('importKind' in each && each.importKind === 'type')),
      ),
  );
  return !isTypeOnly && mentions(program, name);
}

function mentions(node: Node, name: string): boolean {
  if (node.type === 'Identifier') return node.name === name;
  const { computed, key, property } = node as { computed?: boolean; key?: Node; property?: Node };
  const label = computed ? undefined : (key ?? property);
  const parameters: readonly Node[] = 'params' in node ? node.params : [];
  return childrenOf(node).some(
    (child) => child !== label && !parameters.includes(child) && mentions(child, name),
  );
}
