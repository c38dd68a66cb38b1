import type { CallExpression, Class, Node, ObjectExpression, VariableDeclarator } from 'oxc-parser';
import {
  DECORATORS_METHOD,
  FORMAT_VERSION,
  MEMBERS_METHOD,
  MEMBERS_VERSION,
  METADATA_METHOD,
} from '../../core/reflection/transformed/format.js';
import type { Declaration } from '../source/bindings.js';
import type { LexicalScope } from '../source/lexical-scope.js';
import {
  type Callable,
  constructorOf,
  dottedName,
  memberName,
  splitParameter,
  unwrap,
} from '../source/syntax.js';
import { companionToken, isTransformed, typeId, valueOf } from '../types/declarations.js';
import type { Names, Target } from '../types/names.js';
import { isMarkerFree } from '../types/plain-calls.js';
import { signatureOf } from '../types/signatures.js';
import { contextOf, TypeReader } from '../types/type-reader.js';
import { hasDependenciesDecorator, type InjectedPlace, injectedPlaces } from './decorators.js';
import type { EmitOptions } from './descriptors.js';
import { quote } from './insertions.js';
import { callDefaults, nonPublicMethods } from './methods.js';
import type { Output } from './output.js';
import { Describer, injectable, NAME_THE_TYPE, parameterSubject } from './parameters.js';

const LOCAL_ID = /@\d+:\d+"/;
const VERSION = `scopewire: ${FORMAT_VERSION}`;

/** What is added to each kind of code. Every method takes the scope around its node. */
export class Rewriter {
  readonly #names: Names;
  readonly #types: TypeReader;
  readonly #output: Output;
  readonly #describe: Describer;
  readonly #avoidStaticFields: boolean;

  constructor(names: Names, output: Output, options: EmitOptions) {
    this.#names = names;
    this.#output = output;
    this.#types = new TypeReader(names);
    this.#describe = new Describer(names, this.#types, output, options);
    this.#avoidStaticFields = options.avoidStaticFields === true;
  }

  /** Gives a class a method that describes it and, if other files can name it, makes it known by its id. */
  class(node: Class, scope: LexicalScope, name: string | undefined): void {
    this.#members(node);
    const injected = injectedPlaces(node, scope);
    this.#decorators(node, scope, name ?? 'a class', injected);
    const fields = this.#classMetadata(node, scope, name ?? 'a class', injected);
    const declaration = scope.namespace && scope.classAt(node);
    let members = '';
    if (declaration) {
      const declare = `${this.#output.helper('__scopewireClass')}(${this.#idOf(declaration)}, () => `;
      // A decorator may put another class in its place, which only its name leads to.
      if (
        (node.decorators.length > 0 || this.#avoidStaticFields) &&
        node.type === 'ClassDeclaration' &&
        node.id
      ) {
        this.#output.insert(node.end, ` ${declare}${node.id.name});`);
      } else {
        // A pure initialiser runs if the class is kept, yet does not keep it. Minifiers drop a field that nothing reads.
        members = `static #scopewire = /* @__PURE__ */ ${declare}this); `;
        if (!this.#avoidStaticFields) fields.push('id: () => this.#scopewire');
      }
    }
    if (fields.length === 0) return;
    members += `static ${quote(METADATA_METHOD)}(): unknown { return { ${[VERSION, ...fields].join(', ')} }; }`;
    this.#output.insert(node.body.end - 1, `;${members} `);
  }

  /** Describes a factory where it is registered: doing so where it is declared would keep it in every bundle. */
  provider(node: ObjectExpression, scope: LexicalScope): void {
    const property = node.properties.find((each) =>
      /^use(?:Factory|Generator)$/.test(memberName(each) ?? ''),
    );
    if (property?.type !== 'Property' || property.kind !== 'init') return;
    if (node.properties.some(isWholeList)) return;
    const signature = signatureOf(property.value, scope, this.#names);
    if (!signature || injectable(signature.node.params).length === 0) return;
    const owner = dottedName(property.value)?.join('.') ?? 'the factory';
    const context = contextOf(signature.scope.child(signature.node), signature.node);
    const isLocal = signature.scope === scope;
    const parameters = this.#describe.list(signature.node.params, owner, context, { node, scope }, isLocal);
    const provides = this.#describe.provisions(signature.node, context, { node, scope });
    const describe = `() => ({ ${VERSION}, parameters: ${parameters}${provides ? `, provides: ${provides}` : ''} })`;
    this.#output.wrap(node, '__scopewireFactory', quote(memberName(property) ?? ''), describe);
  }

  /** Fills each `Dependency()` among a function's parameters. `owner` is the class of an instance method. */
  markers(node: Callable, scope: LexicalScope, name: string | undefined, owner?: Class): void {
    node.params.forEach((parameter, position) => {
      const { initial, type } = splitParameter(parameter);
      const call = initial && unwrap(initial);
      if (call?.type !== 'CallExpression' || call.arguments.length > 0 || call.typeArguments) return;
      const inner = scope.child(node);
      if (!this.#describe.marker(call, inner)) return;
      const subject = parameterSubject(parameter, position, name ?? 'a function');
      this.#fill(
        call,
        this.#describe.type(type, contextOf(inner, owner), { node: call, scope: inner }, subject),
        true,
      );
    });
  }

  /**
   * At run time any default that ends in a call may be a marker, and so is kept from a request's input. In a first
   * parameter, which is where input goes, this writes a call that is sure not to be one as `[call][0]`.
   */
  plainDefaults(node: Callable, scope: LexicalScope): void {
    for (const call of callDefaults(injectable(node.params)[0])) {
      if (!isMarkerFree(call, scope.child(node), this.#names)) continue;
      this.#output.insert(call.start, '[');
      this.#output.insert(call.end, '][0]!');
    }
  }

  /** Fills `keyOf<T>()` and `Dependency<T>()`. */
  typedCall(node: CallExpression, scope: LexicalScope, owner?: Class): void {
    const [type, ...more] = node.typeArguments?.params ?? [];
    if (!type || more.length > 0 || node.arguments.length > 0) return;
    const callee = this.#names.scopewireExport(scope, node.callee);
    if (callee !== 'keyOf' && callee !== 'Dependency') return;
    const context = contextOf(scope, callee === 'Dependency' ? owner : undefined);
    const subject = { node, what: `this ${callee}`, fix: NAME_THE_TYPE };
    this.#fill(node, this.#describe.type(type, context, { node, scope }, subject), callee === 'Dependency');
  }

  /** Makes a token known by its id, which it shares with a type of the same name. */
  constant(node: VariableDeclarator, scope: LexicalScope): void {
    if (node.id.type !== 'Identifier' || !node.init || !scope.namespace) return;
    const constant = scope.bindings(node.id.name).find((each) => each.kind === 'variable');
    if (constant?.kind === 'variable' && companionToken(constant, this.#names)) {
      this.#output.wrap(node.init, '__scopewireKey', this.#idOf(constant));
    }
  }

  /** A class from code that the transform does not see gets its id where it is passed, as in `addSingleton(Pool)`. */
  passedValue(node: Node, scope: LexicalScope): void {
    const path = dottedName(node);
    if (!path || !/^\p{Lu}[^_]*$/u.test(path.at(-1) ?? '')) return;
    const found = this.#names.find(scope, path, 'type of value');
    const target = found && this.#types.behindAlias(found);
    if (!target || !this.#isForeignClass(target)) return;
    // The type was looked up, so make sure that no local value hides it.
    const value = this.#names.find(scope, path.slice(0, 1), 'value');
    if (value?.kind === 'declared' && value.declaration.scope.module === this.#names.home) return;
    this.#output.wrap(node, '__scopewireKey', quote(typeId(target, this.#names)));
  }

  #isForeignClass(target: Target): boolean {
    if (target.kind === 'global') return false;
    if (target.kind === 'external') {
      return (
        !target.specifier.startsWith('node:') &&
        !(target.specifier === 'scopewire' && target.path[0] === 'Scope')
      );
    }
    const { declaration } = target;
    return !isTransformed(declaration, this.#names) && valueOf(declaration, this.#names) !== undefined;
  }

  #members(node: Class): void {
    const names = nonPublicMethods(node).map(quote);
    if (names.length === 0) return;
    const members = `{ scopewire: ${MEMBERS_VERSION}, nonPublic: [${names.join(', ')}] }`;
    this.#output.insert(
      node.body.end - 1,
      `;static ${quote(MEMBERS_METHOD)}(): unknown { return ${members}; } `,
    );
  }

  #decorators(node: Class, scope: LexicalScope, name: string, injected: readonly InjectedPlace[]): void {
    if (injected.length === 0) return;
    const site = { node: node.body, scope: scope.child(node) };
    const [bare, refused]: [string[], string[]] = [[], []];
    for (const each of injected) {
      const refusal = this.#describe.refusal(each, name, scope);
      const place = JSON.stringify(each.place);
      if (refusal !== undefined && typeof each.place === 'string')
        refused.push(`[${place}, ${quote(refusal)}]`);
      else if (each.call.arguments.length === 0) {
        const subject = { node: each.node, what: `an @Inject() of ${name}`, fix: 'Give it a token' };
        bare.push(
          `[${place}, ${this.#describe.type(each.type, contextOf(site.scope, node), site, subject)}]`,
        );
      }
    }
    if (bare.length + refused.length === 0) return;
    const decorators = `{ ${VERSION}, bare: [${bare.join(', ')}], refused: [${refused.join(', ')}] }`;
    this.#output.insert(
      node.body.end - 1,
      `;static ${quote(DECORATORS_METHOD)}(): unknown { return ${decorators}; } `,
    );
  }

  #classMetadata(
    node: Class,
    scope: LexicalScope,
    name: string,
    injected: readonly InjectedPlace[],
  ): string[] {
    const fields: string[] = node.abstract ? ['abstract: true'] : [];
    const inner = scope.child(node);
    const site = { node: node.body, scope: inner };
    const context = contextOf(inner, node);
    const parameters = constructorOf(node)?.params;
    const hasList =
      hasDependenciesDecorator(node, scope) ||
      node.body.body.some((each) => 'static' in each && each.static && isWholeList(each));
    const onlyForwards = parameters?.[0]?.type === 'RestElement';
    if (parameters && !hasList && !onlyForwards && (parameters.length > 0 || node.superClass)) {
      fields.push(`parameters: ${this.#describe.list(parameters, name, context, site, true, injected)}`);
    }
    if (node.superClass && (node.superTypeArguments || !parameters)) {
      const base = this.#describe.baseArguments(node, name, context, site);
      if (base) fields.push(`base: ${base}`);
    }
    const provides = this.#describe.provisions(node, context, site);
    if (provides) fields.push(`provides: ${provides}`);
    return fields;
  }

  #fill(call: CallExpression, descriptor: string, isMarker: boolean): void {
    const written = `{ ${VERSION}, type: ${descriptor} }`;
    // A marker runs on every call, so it keeps its object, and the key made from it. Classes inside a function differ each time.
    const argument = isMarker && !LOCAL_ID.test(descriptor) ? this.#output.once(written) : written;
    // The cast keeps the call acceptable to a loader that checks types.
    this.#output.insert(call.end - 1, `${argument} as never`);
  }

  #idOf(declaration: Declaration): string {
    return quote(typeId({ kind: 'declared', declaration, members: [] }, this.#names));
  }
}

/** Whether a member is an `inject` that leaves nothing to the types, as all do but one written like `{ 2: Url }`. */
function isWholeList(member: Node): boolean {
  if (memberName(member) !== 'inject') return false;
  const written = 'value' in member && member.value ? unwrap(member.value as Node) : undefined;
  const list = written?.type === 'ArrowFunctionExpression' ? unwrap(written.body) : written;
  return list?.type !== 'ObjectExpression';
}
