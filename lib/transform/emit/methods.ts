// What `scopewire/deploy` has to know of a method before it gives it a route, and JavaScript does not keep.
import type { Class, Node } from 'oxc-parser';
import { isCallable, memberName, plainName, splitParameter, unwrap } from '../source/syntax.js';

/** The private and protected members of a class's instances that are written as functions. */
export function nonPublicMethods(node: Class): string[] {
  const members = node.body.body.flatMap((member): readonly Node[] =>
    member.type === 'MethodDefinition' && member.kind === 'constructor' ? member.value.params : [member],
  );
  const names = members.flatMap((member) => {
    if (!('accessibility' in member) || (member.accessibility ?? 'public') === 'public') return [];
    if ('static' in member && member.static) return [];
    return functionName(member) ?? [];
  });
  return [...new Set(names)];
}

function functionName(member: Node): string | undefined {
  if (member.type === 'MethodDefinition') return member.kind === 'method' ? memberName(member) : undefined;
  if (member.type === 'TSParameterProperty') {
    const { pattern, initial, type } = splitParameter(member);
    return isFunction(initial, type) ? plainName(pattern) : undefined;
  }
  if (member.type !== 'PropertyDefinition') return undefined;
  return isFunction(member.value, member.typeAnnotation?.typeAnnotation) ? memberName(member) : undefined;
}

function isFunction(value: Node | null | undefined, type: Node | undefined): boolean {
  return type?.type === 'TSFunctionType' || (!!value && isCallable(unwrap(value)));
}

/** The defaults of a parameter, and of the fields that it destructures, that are a call with arguments. */
export function callDefaults(node: Node | null | undefined): Node[] {
  switch (node?.type) {
    case 'AssignmentPattern': {
      const initial = unwrap(node.right);
      const isCall = initial.type === 'CallExpression' && initial.arguments.length > 0;
      return [...callDefaults(node.left), ...(isCall ? [initial] : [])];
    }
    case 'ObjectPattern':
      return node.properties.flatMap(callDefaults);
    case 'ArrayPattern':
      return node.elements.flatMap(callDefaults);
    case 'Property':
      return callDefaults(node.value);
    default:
      return [];
  }
}
