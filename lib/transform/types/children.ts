import type { Node } from 'oxc-parser';
import { oxc } from '../source/parse.js';

/** The properties of a node that hold its children. */
export type Children = Record<string, Node | (Node | null)[] | null | undefined>;

const TYPES_ONLY = /^(?:type(?:Annotation|Arguments|Parameters)|returnType|implements|superTypeArguments)$/;
const NO_CODE = /^(?:Identifier|ImportDeclaration|TSInterfaceDeclaration|TSTypeAliasDeclaration)$/;

let keysByType: Map<string, readonly string[]> | undefined;

/** For each kind of node that can hold code, the properties that can. */
export function codeKeys(): ReadonlyMap<string, readonly string[]> {
  return (keysByType ??= new Map(
    Object.entries(oxc().visitorKeys)
      .filter(([type, keys]) => keys.length > 0 && !NO_CODE.test(type))
      .map(([type, keys]) => [type, keys.filter((key) => !TYPES_ONLY.test(key))]),
  ));
}

/** The children that are code, and not types. */
export function childrenOf(node: Node): Node[] {
  const keys = codeKeys().get(node.type) ?? [];
  return keys.flatMap((key) => (node as unknown as Children)[key]).filter((child) => !!child);
}
