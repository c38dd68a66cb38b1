import type { Declaration } from '../source/bindings.js';
import { dottedName, unwrap } from '../source/syntax.js';
import type { Names } from './names.js';
import { signatureOf } from './signatures.js';

/**
 * Whether a constant is declared to hold a class, by its own type or by that of the function that makes it.
 * Prisma generates such a one: `const PrismaClient = getPrismaClientClass()`.
 */
export function holdsConstructor({ node, scope }: Declaration, names: Names): boolean {
  if (node.type !== 'VariableDeclarator') return false;
  const call = node.init && unwrap(node.init);
  const maker = call?.type === 'CallExpression' ? signatureOf(call.callee, scope, names) : undefined;
  const annotation = maker && 'returnType' in maker.node ? maker.node.returnType : node.id.typeAnnotation;
  const type = annotation?.typeAnnotation;
  const path = type?.type === 'TSTypeReference' ? dottedName(type.typeName) : undefined;
  const target = path && names.find(maker?.scope ?? scope, path, 'type');
  const declared = target?.kind === 'declared' ? target.declaration.node : undefined;
  return (
    declared?.type === 'TSInterfaceDeclaration' &&
    declared.body.body.some((member) => member.type === 'TSConstructSignatureDeclaration')
  );
}
