import type { Declaration } from '../source/bindings.js';
import { isTypeScriptSource } from '../source/files.js';
import { type LexicalScope, WHOLE_MODULE } from '../source/lexical-scope.js';
import { dottedName, unwrap } from '../source/syntax.js';
import { holdsConstructor } from './constructors.js';
import type { Names, Target } from './names.js';

/** A type's identity: the same wherever it is imported from, and on whatever machine it is built. */
export function typeId(target: Target, names: Names): string {
  if (target.kind === 'global') return `global#${target.path.join('.')}`;
  if (target.kind === 'external') return `${target.specifier}#${target.path.join('.') || target.specifier}`;
  const { name, node, scope } = target.declaration;
  const { module, namespace } = scope;
  const moduleId = names.packageOf(module).moduleId(module.path, names.inputs);
  if (namespace) {
    const path = [...namespace, name];
    // The namespace behind `export = e` has a name that no importer sees.
    const [whole] = module.scope.exports.get(WHOLE_MODULE) ?? [];
    if (namespace.length > 0 && whole?.kind === 'link' && whole.path[0] === path[0]) path[0] = '';
    return `${moduleId}#${path.join('.')}`;
  }
  const { line, column } = module.placeOf(node);
  return `${moduleId}#${name}@${line}:${column}`;
}

/**
 * The constant in `const Clock = token<Clock>('Clock')`, given that constant or the type that shares its name.
 * One that holds a class counts too.
 */
export function companionToken({ name, scope }: Declaration, names: Names): Declaration | undefined {
  const constant = scope.bindings(name).find((each) => each.kind === 'variable');
  if (constant?.kind !== 'variable' || constant.node.type !== 'VariableDeclarator') return undefined;
  const { id, init } = constant.node;
  const call = init && unwrap(init);
  if (call?.type === 'CallExpression') {
    // Following every constant's callee would parse modules for nothing.
    const isLikely = scope.bindings(name).length > 1 || /token$/i.test(dottedName(call.callee)?.at(-1) ?? '');
    if (!isLikely) return undefined;
    const isToken = /^(?:token|genericToken)$/.test(names.scopewireExport(scope, call.callee) ?? '');
    return isToken || (scope.bindings(name).length > 1 && holdsConstructor(constant, names))
      ? constant
      : undefined;
  }
  // In a declaration file, the token, or the constructor of an interface, has only a type.
  return !init && id.typeAnnotation ? constant : undefined;
}

/** The class or token that a type stands for at run time, if it has one. */
export function valueOf(declaration: Declaration, names: Names): Declaration | undefined {
  return declaration.kind === 'class' ? declaration : companionToken(declaration, names);
}

/** Whether the transform sees this declaration's code, and so makes it known by its id. */
export function isTransformed({ node, scope }: Declaration, names: Names): boolean {
  if (!isTypeScriptSource(scope.module.path) || !names.isAtHome(scope.module)) return false;
  for (let outer: LexicalScope | undefined = scope; outer; outer = outer.parent) {
    if ('declare' in outer.node && outer.node.declare) return false;
  }
  return !('declare' in node && node.declare);
}

/** The members that lead from its own module's exports to a declaration. */
export function exportPath({ name, scope }: Declaration): readonly string[] | undefined {
  if (!scope.namespace) return undefined;
  // `export default makeTable()` binds no name.
  if (name === 'default' && scope.namespace.length === 0) return [name];
  const [outermost, ...members] = [...scope.namespace, name];
  for (const [exported, links] of scope.module.scope.exports) {
    const isOurs = links.some(
      (each) => each.kind === 'link' && !each.specifier && each.path.join('.') === outermost,
    );
    if (isOurs) return exported === WHOLE_MODULE ? members : [exported, ...members];
  }
  return undefined;
}
