import type { Node, TSLiteralType, TSUnionType } from 'oxc-parser';
import type { Declaration } from '../source/bindings.js';
import { type LexicalScope, typeParametersOf } from '../source/lexical-scope.js';
import { constructorOf, dottedName, isClass } from '../source/syntax.js';
import { holdsConstructor } from './constructors.js';
import { companionToken } from './declarations.js';
import type { Names, Target } from './names.js';
import { flawOf, optional, type Shape, unusable } from './shape.js';

/** Where a type is written, and what its type parameters stand for there. */
export interface Context {
  readonly scope: LexicalScope;
  readonly bound: ReadonlyMap<Node, Shape>;
}

type Declared = Extract<Target, { kind: 'declared' }>;

/** Global types that compute another type, or that fit nearly anything. */
const COMPUTED = new Set(
  (
    'Partial Required Pick Omit Record Exclude Extract NonNullable ReturnType Parameters ConstructorParameters ' +
    'InstanceType Awaited Promise PromiseLike Function Object'
  ).split(' '),
);
const KEYWORD = /^TS(\w+)Keyword$/;

/** A context in which the type parameters of `owner` are the type arguments of an open generic. */
export function contextOf(scope: LexicalScope, owner?: Node): Context {
  const parameters = owner ? typeParametersOf(owner) : [];
  return {
    scope,
    bound: new Map(parameters.map((node, index) => [node, { kind: 'type-parameter', index }])),
  };
}

/** The context within a generic declaration that has been given these arguments. */
export function contextInside({ node, scope }: Declaration, args: readonly Shape[]): Context {
  return {
    scope: scope.node === node ? scope : scope.child(node),
    bound: new Map(typeParametersOf(node).map((each, index) => [each, args[index] ?? { kind: 'any' }])),
  };
}

/** Reduces written types to shapes. */
export class TypeReader {
  readonly #names: Names;
  /** Aliases and defaults being read: one that comes back to itself would never end. */
  readonly #expanding = new Set<Node>();

  constructor(names: Names) {
    this.#names = names;
  }

  read(node: Node, context: Context): Shape {
    const { scope } = context;
    switch (node.type) {
      case 'TSTypeReference':
      case 'TSImportType': {
        const args = node.typeArguments?.params.map((each) => this.read(each, context)) ?? [];
        const target =
          node.type === 'TSTypeReference'
            ? this.#names.find(scope, dottedName(node.typeName) ?? [], 'type')
            : this.#names.findImported(scope, {
                specifier: node.source.value,
                path: (node.qualifier && dottedName(node.qualifier)) ?? [],
              });
        if (target) return this.#apply(target, args, context);
        return unusable(`the declaration of ${scope.module.excerpt(node)} was not found`);
      }
      case 'TSArrayType':
        return { kind: 'all', of: this.read(node.elementType, context) };
      case 'TSUnionType':
        return this.#union(node, context);
      case 'TSLiteralType':
        return literal(node, scope);
      case 'TSAnyKeyword':
      case 'TSUnknownKeyword':
        return { kind: 'any' };
      case 'TSTypeOperator':
        if (node.operator === 'readonly') return this.read(node.typeAnnotation, context);
        break;
      case 'TSTypeQuery': {
        const path = dottedName(node.exprName);
        const target = path && this.#names.find(scope, path, 'value');
        if (target?.kind !== 'declared') break;
        const { kind } = target.declaration;
        if (kind === 'class' && target.members.length === 0)
          return { kind: 'itself', of: { kind: 'nominal', target } };
        // An alias that has a `typeof` is a key of its own, as `type Db = Database<typeof schema>` is meant to be.
        if (kind === 'variable' && this.#expanding.size === 0)
          return { kind: 'constant', target, written: path! };
      }
    }
    const keyword = KEYWORD.exec(node.type)?.[1];
    if (keyword) return { kind: 'primitive', name: keyword.toLowerCase() };
    return unusable(`${scope.module.excerpt(node)} has no name`);
  }

  /** A type as an `extends` or `implements` clause names it. */
  applied(name: Node, written: readonly Node[], context: Context): Shape {
    const path = dottedName(name);
    const target = path && this.#names.find(context.scope, path, 'type');
    const args = written.map((each) => this.read(each, context));
    return target ? this.#apply(target, args, context) : unusable('its declaration was not found');
  }

  /** The type arguments that `class A extends B<…>` gives to `B`, with its defaults. */
  baseArguments(base: Node, written: readonly Node[], context: Context): readonly Shape[] {
    const args = written.map((each) => this.read(each, context));
    const path = dottedName(base);
    const target = path && this.#names.find(context.scope, path, 'type');
    return target?.kind === 'declared' ? this.#withDefaults(target.declaration, args) : args;
  }

  /** The class that a package publishes through an alias of its own name, or else the target as it is. */
  behindAlias(target: Target): Target {
    if (target.kind !== 'declared' || target.declaration.kind !== 'alias') return target;
    const shape = this.#apply(target, [], contextOf(target.declaration.scope));
    const open = shape.kind === 'generic' ? shape.open : shape;
    return open.kind === 'nominal' && isNamesake(open.target, target) ? open.target : target;
  }

  #union(node: TSUnionType, context: Context): Shape {
    const mayBeUndefined = node.types.some(({ type }) => type === 'TSUndefinedKeyword');
    const [only, ...others] = node.types.filter(
      ({ type }) => type !== 'TSUndefinedKeyword' && type !== 'TSNullKeyword',
    );
    const isSingle = only !== undefined && others.length === 0;
    const shape = isSingle ? this.read(only, context) : unusable('a union may mean several things');
    if (mayBeUndefined) return optional(shape);
    if (!isSingle || node.types.length === 1) return shape;
    const flaw = flawOf(shape);
    if (flaw) return unusable(flaw);
    return { kind: 'unusable', reason: '| null can stand only at the top of a type', orNull: shape };
  }

  #apply(target: Target, args: readonly Shape[], context: Context): Shape {
    if (target.kind !== 'declared') {
      const name = target.path.join('.');
      const known =
        target.kind === 'global'
          ? globalType(name, args)
          : target.specifier === 'scopewire' && ownType(name, args);
      return known || close(target, args);
    }
    const { declaration } = target;
    if (declaration.kind === 'type-parameter') {
      return (
        context.bound.get(declaration.node) ?? unusable(`${declaration.name} is not known here at run time`)
      );
    }
    const { node } = declaration;
    const companion = node.type === 'TSTypeAliasDeclaration' && companionToken(declaration, this.#names);
    // Like a class, it is keyed as it is written.
    if (companion && holdsConstructor(companion, this.#names)) return close(target, args);
    const complete = this.#withDefaults(declaration, args);
    if (node.type === 'TSTypeAliasDeclaration' && !companion) {
      const meant = this.#expand(node.typeAnnotation, declaration, complete);
      // An alias of what cannot be a key gives that type the name that it lacked.
      if (!flawOf(meant)) return withRoute(meant, target);
    }
    return close(target, complete);
  }

  #expand(type: Node, declaration: Declaration, args: readonly Shape[]): Shape {
    if (this.#expanding.has(type)) return unusable('it is defined by itself');
    this.#expanding.add(type);
    const shape = this.read(type, contextInside(declaration, args));
    this.#expanding.delete(type);
    return shape;
  }

  #withDefaults(declaration: Declaration, written: readonly Shape[]): readonly Shape[] {
    if (!takesDefaults(declaration, written.length)) return written;
    const args = [...written];
    for (const parameter of typeParametersOf(declaration.node).slice(args.length)) {
      const shape = parameter.default && this.#expand(parameter.default, declaration, args);
      if (!shape || flawOf(shape, true)) break;
      args.push(shape);
    }
    return args;
  }
}

/** `Repository<any>` says no more than `Repository`, so it is the key of the open generic. */
function close(target: Target, written: readonly Shape[]): Shape {
  const args = written.slice(0, written.findLastIndex(({ kind }) => kind !== 'any') + 1);
  const open: Shape = { kind: 'nominal', target };
  return args.length === 0 ? open : { kind: 'generic', open, args };
}

/**
 * A class is keyed as it is written, so that `Bus` shares its instance with the key `Bus`, and `Queue<Job>`
 * with `generic(Queue, Job)`, unless its constructor needs an argument that was left out.
 */
function takesDefaults({ kind, node, scope }: Declaration, written: number): boolean {
  if (typeParametersOf(node).length <= written) return false;
  if (!isClass(node)) return kind === 'alias' || written > 0;
  const { params = [], body } = constructorOf(node) ?? {};
  const text = scope.module.text.slice(params[0]?.start ?? 0, params.at(-1)?.end ?? 0);
  // Most classes in declaration files are built by a factory, whatever their constructors mention.
  const mention = body ? /([\p{ID_Continue}$]+)/gu : /\b(?:Type|Key|Constructor)<([\p{ID_Continue}$]+)>/gu;
  const mentioned = new Set(Array.from(text.matchAll(mention), ([, name]) => name));
  return typeParametersOf(node)
    .slice(written)
    .some(({ name }) => mentioned.has(name.name));
}

/** Packages often publish a class through an alias, which is then the only way to import it. */
function withRoute(shape: Shape, alias: Declared): Shape {
  if (shape.kind !== 'nominal' || !alias.route || !isNamesake(shape.target, alias)) return shape;
  return { kind: 'nominal', target: { ...shape.target, route: alias.route } };
}

function isNamesake(target: Target, alias: Declared): target is Declared {
  return target.kind === 'declared' && target.declaration.name === alias.declaration.name;
}

function literal(node: TSLiteralType, { module }: LexicalScope): Shape {
  const { literal: value } = node;
  if (value.type === 'Literal' && typeof value.value === 'string')
    return { kind: 'string', text: value.value };
  if (value.type === 'TemplateLiteral') return { kind: 'string', text: value.quasis[0]?.value.cooked ?? '' };
  return { kind: 'primitive', name: module.excerpt(node) };
}

function globalType(name: string, [first]: readonly Shape[]): Shape | undefined {
  if (first && (name === 'Array' || name === 'ReadonlyArray')) return { kind: 'all', of: first };
  if (first && (name === 'Readonly' || name === 'NoInfer')) return first;
  if (first?.kind === 'itself' && name === 'InstanceType') return first.of;
  return COMPUTED.has(name) ? unusable(`${name} does not name one kind of thing`) : undefined;
}

function ownType(name: string, [first, second]: readonly Shape[]): Shape | undefined {
  switch (name) {
    case 'Scope':
      return { kind: 'scope' };
    case 'Lazy':
      return first && { kind: 'lazy', of: first };
    case 'Type':
    case 'Constructor':
    case 'Key':
    case 'Token':
      return first && first.kind !== 'any'
        ? { kind: 'itself', of: first }
        : unusable(`${name} does not say of what`);
    case 'Named':
      if (!first || second?.kind !== 'string')
        return unusable('the name in Named must be one string literal');
      return first.kind === 'optional'
        ? optional({ kind: 'named', of: first.of, name: second.text })
        : { kind: 'named', of: first, name: second.text };
    default:
      return undefined;
  }
}
