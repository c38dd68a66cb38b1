import type { CallExpression, Class, Node, ParamPattern } from 'oxc-parser';
import { portablePath } from '../source/files.js';
import type { LexicalScope } from '../source/lexical-scope.js';
import { dottedName, splitParameter, unwrap } from '../source/syntax.js';
import { isTransformed, valueOf } from '../types/declarations.js';
import { writtenBaseOf, providedTypes } from '../types/heritage.js';
import type { Names } from '../types/names.js';
import { flawOf, hasConstant, optional, type Shape, unusable } from '../types/shape.js';
import type { Context, TypeReader } from '../types/type-reader.js';
import { type InjectedPlace, refusedDecorator } from './decorators.js';
import { DescriptorPrinter, type EmitOptions, type Role, type Site } from './descriptors.js';
import { quote } from './insertions.js';
import type { Output } from './output.js';

/** What a type belongs to, in the words of an error. */
export interface Subject {
  readonly node: Node;
  readonly what: string;
  readonly fix: string;
}

export const NAME_THE_TYPE = 'Give the type a name, with an interface or an alias';

/** Turns the types of parameters into descriptors, or into the error to give if one is ever needed. */
export class Describer {
  readonly #names: Names;
  readonly #output: Output;
  readonly #types: TypeReader;
  readonly #printer: DescriptorPrinter;

  constructor(names: Names, types: TypeReader, output: Output, options: EmitOptions) {
    this.#names = names;
    this.#output = output;
    this.#types = types;
    this.#printer = new DescriptorPrinter(names, options);
  }

  /** The `Dependency(…)` call that an expression is, if it is one. */
  marker(expression: Node | undefined, scope: LexicalScope): CallExpression | undefined {
    const call = expression && unwrap(expression);
    if (call?.type !== 'CallExpression') return undefined;
    return this.#names.scopewireExport(scope, call.callee) === 'Dependency' ? call : undefined;
  }

  type(type: Node | undefined, context: Context, site: Site, subject: Subject): string {
    return this.#print(this.#read(type, context), type, context, site, subject, 'instance');
  }

  /** A constructor's or factory's parameters. `isLocal` says that their expressions mean the same at `site`. */
  list(
    parameters: readonly ParamPattern[],
    owner: string,
    context: Context,
    site: Site,
    isLocal: boolean,
    injected: readonly InjectedPlace[] = [],
  ): string {
    const descriptors = injectable(parameters).map((parameter, position) => {
      const { initial, type, optional: mayBeOmitted } = splitParameter(parameter);
      const subject = parameterSubject(parameter, position, owner);
      const decorated = injected.find(({ node }) => node === parameter);
      const refusal = decorated && this.refusal(decorated, owner, context.scope);
      if (refusal) return `["problem", "(decorated)", ${quote(refusal)}]`;
      const marker = this.marker(initial, context.scope);
      if (marker?.arguments[0]) {
        const key = isLocal ? this.#output.copy(marker.arguments[0]) : undefined;
        return key === undefined ? this.#distantKey(marker.arguments[0], context, site) : `["key", ${key}]`;
      }
      const written = marker?.typeArguments?.params[0] ?? type;
      const shape = this.#read(written, context);
      const isOptional = mayBeOmitted || (initial !== undefined && !marker);
      return this.#print(isOptional ? optional(shape) : shape, written, context, site, subject, 'instance');
    });
    return `[${descriptors.join(', ')}]`;
  }

  /** The generic types that a class or factory provides, if the order of their arguments does not tell enough. */
  provisions(node: Node, context: Context, site: Site): string | undefined {
    const shapes = providedTypes(node, context, this.#types, this.#names);
    const descriptors = shapes.map((shape) => this.#printer.print(shape, site, 'label'));
    return descriptors.length > 0 ? `[${descriptors.join(', ')}]` : undefined;
  }

  baseArguments(node: Class, owner: string, { scope, bound }: Context, site: Site): string | undefined {
    const { name: base, args: written, scope: where } = writtenBaseOf(node, scope, this.#names)!;
    const context = { scope: where, bound };
    const descriptors = this.#types.baseArguments(base, written, context).map((shape, index) => {
      const what = `type argument ${index + 1} that ${owner} gives to its base class`;
      const subject = {
        node: written[index] ?? base,
        what,
        fix: NAME_THE_TYPE,
      };
      return this.#print(shape, written[index], context, site, subject, 'argument');
    });
    return descriptors.length > 0 ? `[${descriptors.join(', ')}]` : undefined;
  }

  /** A marker's key, from where its expression cannot be copied: by id if it has one, or else left to the marker. */
  #distantKey(expression: Node, { scope }: Context, site: Site): string {
    const path = dottedName(expression);
    const target = path && this.#names.find(scope, path, 'value');
    if (target?.kind !== 'declared' || target.members.length > 0) return '["default"]';
    const { declaration } = target;
    const hasId =
      declaration.scope.namespace &&
      isTransformed(declaration, this.#names) &&
      valueOf(declaration, this.#names);
    return hasId ? this.#printer.print({ kind: 'nominal', target }, site, 'instance') : '["default"]';
  }

  #read(type: Node | undefined, context: Context): Shape {
    return type ? this.#types.read(type, context) : unusable('none is written');
  }

  #print(
    shape: Shape,
    type: Node | undefined,
    { scope }: Context,
    site: Site,
    subject: Subject,
    role: Role,
  ): string {
    const flaw = flawOf(shape, role === 'argument');
    if (!flaw && !hasConstant(shape)) return this.#printer.print(shape, site, role);
    const whole = shape.kind === 'optional' ? shape.of : shape;
    const orNull = role === 'instance' && whole.kind === 'unusable' ? whole.orNull : undefined;
    const instead = orNull
      ? `["nullable", ${this.#printer.print(orNull, site, role)}]`
      : !flaw && this.#printer.print(whole, site, role);
    const written = type ? scope.module.excerpt(type) : 'any';
    const fault = type
      ? `has the type ${written}, which cannot be a key: ${flaw}`
      : 'has no type to be its key';
    // Only a release that ignores `instead` shows the first of these.
    const ending = instead ? 'needs a newer scopewire.' : `${fault}. ${subject.fix}.`;
    const message = `${this.#placeOf(subject.node, scope)}: ${subject.what} ${ending}`;
    const problem = `["problem", ${quote(written)}, ${quote(message)}${instead ? `, ${instead}` : ''}]`;
    return shape.kind === 'optional' ? `["optional", ${problem}]` : problem;
  }

  /** The error for a field or a parameter whose decorator cannot be honoured, if it has one. */
  refusal(injected: InjectedPlace, owner: string, scope: LexicalScope): string | undefined {
    const decorator = refusedDecorator(injected, scope);
    if (decorator === undefined) return undefined;
    const { node, place } = injected;
    const [what, fix] =
      typeof place === 'number'
        ? [`parameter ${place + 1}`, `when you register the class: inject: { ${place}: key }`]
        : [`the field ${place}`, 'in `static injectProperties`'];
    return `${this.#placeOf(node, scope)}: ${what} of ${owner} has ${decorator}, which scopewire cannot honour. Name its key ${fix}.`;
  }

  #placeOf(node: Node, { module }: LexicalScope): string {
    const { root, name } = this.#names.packageOf(module);
    const file = (this.#names.isAtHome(module) ? '' : `${name}/`) + portablePath(root, module.path);
    return `${file}:${module.placeOf(node).line}`;
  }
}

export function parameterSubject(parameter: ParamPattern, position: number, owner: string): Subject {
  const { pattern } = splitParameter(parameter);
  const name = pattern.type === 'Identifier' ? pattern.name : undefined;
  return {
    node: parameter,
    what: `parameter ${name ?? position + 1} of ${owner}`,
    fix: `${NAME_THE_TYPE}, and register its keyOf; or name a token, as in ${name ?? '{ … }'} = Dependency(SomeToken)`,
  };
}

/** All but `this` and a rest parameter, which take no position of their own. */
export function injectable(parameters: readonly ParamPattern[]): ParamPattern[] {
  return parameters.filter(
    (each) => each.type !== 'RestElement' && !(each.type === 'Identifier' && each.name === 'this'),
  );
}
