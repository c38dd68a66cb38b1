// Compiles a hot resolver into one function that does what the interpreter would, unrolled. Each class then has a
// call site of its own, which the engine can inline.
import type { Node, ProviderNode } from '../../planning/node.js';
import type { Callable } from '../../reflection/callable.js';
import { BUILDING, Cell, Unready } from '../../scopes/cell.js';
import { DISPOSER_NAMES, Resource } from '../../scopes/resource.js';
import { scopeValue } from '../../scopes/scope-values.js';
import { abandon } from '../abandon.js';
import { construct } from '../construction.js';
import type { BuildHost, BuildScope } from '../host.js';
import { atLevel, fromCell } from '../interpreter.js';
import { Pending } from '../pending.js';
import { build, type BuildFunction, type ProviderResolver, type Resolver } from '../resolver.js';
import { plainFactory, receiveInstance, receiveResult } from '../shortcuts.js';
import { MAX_HOT_HEIGHT, tuning } from '../tuning.js';
import { generateResultCheck } from './result-check.js';
import { mayGenerateCode, Table } from './table.js';

/** The nodes under construction at one point in the code, innermost first. */
interface Trail {
  readonly node: Node;
  readonly outer: Trail | undefined;
}

/** An expression for an instance. */
interface Operand {
  readonly code: string;
  readonly mayWait: boolean;
}

/** `undefined` where there is nothing to gain, or code may not be generated. */
export function generate(resolver: Resolver, host: BuildHost): BuildFunction | undefined {
  const { node } = resolver;
  if (!mayGenerateCode() || !isBuilt(node) || node.height > MAX_HOT_HEIGHT) return undefined;
  const compiled = new Writer(host).functionFor(resolver);
  return compiled && node.level !== undefined ? (atLevel(compiled) as BuildFunction) : compiled;
}

function isBuilt({ kind }: Node): boolean {
  return kind === 'scoped' || kind === 'transient' || kind === 'alias' || kind === 'list';
}

/** `startedAt` is set if an observed constructor has thrown. */
function unwind(trail: Trail | undefined, state: BuildScope, thrown: unknown, startedAt?: number): unknown {
  if (trail === undefined) return thrown;
  const { node, outer } = trail;
  if (startedAt !== undefined)
    state.container.observers?.failed(state, node as ProviderNode, startedAt, thrown);
  return unwind(
    outer,
    state,
    abandon(node, state, node.kind === 'scoped' ? state.findCell(node.slot) : undefined, thrown),
  );
}

class Writer {
  readonly #host: BuildHost;
  readonly #table = new Table();
  readonly #lines: string[] = [];
  readonly #trails: (Trail | undefined)[] = [];
  /** Scoped resolvers that the code may already have built. */
  readonly #scoped = new Map<Resolver, Operand>();
  #variables = 0;

  constructor(host: BuildHost) {
    this.#host = host;
  }

  functionFor(root: Resolver): BuildFunction | undefined {
    const result = this.#build(root, undefined);
    const variables = Array.from({ length: this.#variables }, (_, index) => `v${index}`);
    const recover = `throw ${this.#use(unwind)}(${this.#use(this.#trails)}[at], state, thrown, startedAt);`;
    const lines = [
      'function build(resolver, state, forSingleton) {',
      `let at = 0, hasWaited = false, isUsual, startedAt, ${variables.join(', ')};`,
      'try {',
      ...this.#lines,
      `return ${result.code};`,
      `} catch (thrown) { ${recover} }`,
      '}',
    ];
    return this.#table.evaluate(lines.join('\n')) as BuildFunction | undefined;
  }

  #operand(resolver: Resolver, trail: Trail): Operand {
    const { node } = resolver;
    if (resolver.isReady) return { code: this.#use(resolver.value), mayWait: false };
    if (node.kind === 'scope') return { code: 'state.scope', mayWait: false };
    const earlier = this.#scoped.get(resolver);
    if (earlier === undefined && this.#isInlined(resolver)) return this.#build(resolver, trail);

    const code = earlier?.code ?? this.#variable();
    const call =
      node.kind === 'scope-value'
        ? `${this.#use(scopeValue)}(${this.#use(node)}, state)`
        : `${this.#use(resolver.hot ?? build)}(${this.#use(resolver)}, state, forSingleton)`;
    const assignment = `${this.#at(trail)} ${code} = ${call}; ${this.#noteWait(resolver, code)}`;
    // The branch that built it earlier is skipped when its consumer is cached.
    this.#lines.push(earlier ? `if (${code} === undefined) { ${assignment} }` : assignment);
    const operand = { code, mayWait: resolver.mayWait };
    if (node.kind === 'scoped') this.#scoped.set(resolver, operand);
    return operand;
  }

  /** What many graphs share gets hot first. Calling its code keeps theirs short, so that it is optimised sooner. */
  #isInlined({ node, hot }: Resolver): boolean {
    const isShared = node.kind === 'scoped' && hot !== undefined;
    return isBuilt(node) && !isShared && node.level === undefined && this.#variables < tuning.inlinedNodes;
  }

  #build(resolver: Resolver, outer: Trail | undefined): Operand {
    const { node, mayWait } = resolver;
    const code = this.#variable();
    const trail = { node, outer };
    const operand = { code, mayWait };
    if (node.kind !== 'scoped') {
      this.#make(resolver, trail, code, 'undefined');
      return operand;
    }

    const [slot, bit, cell] = [this.#use(node.slot), node.slot.bit, `${code}Cell`];
    this.#lines.push(
      `let ${cell} = (state.mask & ${bit}) === 0 ? undefined : state.findCell(${slot});`,
      `if (${cell} === undefined) {`,
      `${cell} = state.cells = new ${this.#use(Cell)}(${slot}, ${this.#use(BUILDING)}, state.cells);`,
      `state.mask |= ${bit};`,
    );
    this.#make(resolver, trail, code, cell);
    this.#lines.push(
      `${cell}.value = ${code};`,
      `} else if ((${code} = ${cell}.value) instanceof ${this.#use(Unready)}) {`,
      `${this.#at(outer)} ${code} = ${this.#use(fromCell)}(${this.#use(resolver)}, state, ${cell});`,
      this.#noteWait(resolver, code),
      '}',
    );
    this.#scoped.set(resolver, operand);
    return operand;
  }

  #make(resolver: Resolver, trail: Trail, target: string, cell: string): void {
    const operands = resolver.dependencies.map((dependency) => this.#operand(dependency, trail));
    const args = operands.map((operand) => operand.code).join(', ');
    const context = `${this.#use(resolver)}, state, forSingleton, ${cell}`;
    const general = `${target} = ${this.#use(construct)}(${context}, [${args}]); ${this.#noteWait(resolver, target)}`;
    const shortcut = this.#shortcut(resolver, target, args, context);
    const waits = operands
      .filter((operand) => operand.mayWait)
      .map(({ code }) => `${code} instanceof ${this.#use(Pending)}`);

    this.#lines.push(this.#at(trail));
    if (shortcut === undefined) this.#lines.push(general);
    else if (waits.length === 0) this.#lines.push(shortcut);
    else this.#lines.push(`if (hasWaited && (${waits.join(' || ')})) { ${general} }`, `else { ${shortcut} }`);
  }

  /** Code that makes an instance from finished arguments, where that needs no `Construction`. */
  #shortcut(resolver: Resolver, target: string, args: string, context: string): string | undefined {
    if (resolver.node.kind === 'alias') return `${target} = ${args};`;
    if (resolver.node.kind === 'list') return `${target} = [${args}];`;
    const { node, shortcut } = resolver as ProviderResolver;
    const { observers } = this.#host;
    if (shortcut === 'class') {
      const make = `${target} = new ${this.#use(node.type)}(${args});\n${this.#tracking(resolver as ProviderResolver, target)}`;
      if (observers === undefined) return make;
      const fill = node.kind === 'scoped' ? `${target}Cell.value = ${target};` : '';
      const report = `${this.#use(observers)}.built(state, ${this.#use(node)}, startedAt);`;
      return `startedAt = ${this.#use(observers)}.now();\n${make}\n${fill} ${report} startedAt = undefined;`;
    }
    if (shortcut === undefined || observers !== undefined) return undefined;
    resolver.checkResult ??= generateResultCheck(resolver);
    const call = `${this.#use((node.steps[0]!.call as Callable).fn)}(${args})`;
    return `${this.#use(plainFactory)}.asked = undefined;\n${target} = ${this.#use(receiveResult)}(${context}, ${call}); ${this.#noteWait(resolver, target)}`;
  }

  /** Looks for a disposer here, where the instance's shape is known, so that most instances cost nothing. */
  #tracking({ node }: ProviderResolver, instance: string): string {
    const { dispose, commit } = node.slot.provider;
    const general = `${this.#use(receiveInstance)}(${this.#use(node)}, state, forSingleton, ${instance});`;
    if (commit !== undefined) return general;
    const known =
      dispose === undefined
        ? (DISPOSER_NAMES.find((name) => name in node.type!.prototype) ?? false)
        : dispose !== false;
    const has = (name: PropertyKey): string => `${this.#use(name)} in ${instance}`;
    // A constructor may return a proxy, whose traps may throw.
    const look = (test: string): string => `try { isUsual = ${test}; } catch { isUsual = false; }`;
    if (known === false)
      return `${look(`!(${DISPOSER_NAMES.map(has).join(' || ')})`)}\nif (!isUsual) ${general}`;

    // The class has a cleanup. Unless this instance differs from its class, it becomes a resource at once.
    const conditions = ['state.parent !== undefined', `${instance} instanceof ${this.#use(node.type)}`];
    if (known !== true) {
      conditions.push(
        ...DISPOSER_NAMES.slice(0, DISPOSER_NAMES.indexOf(known)).map((name) => `!(${has(name)})`),
      );
      conditions.push(`typeof ${instance}[${this.#use(known)}] === 'function'`);
    }
    const resource = `new ${this.#use(Resource)}(${this.#use(node.slot)}, ${instance}, forSingleton, ${this.#use(known)}, state.resources)`;
    return `${look(conditions.join(' && '))}\nif (isUsual) state.resources = ${resource};\nelse ${general}`;
  }

  /** Follows whatever may give a `Pending`. Until one has been seen, no consumer has to look at its arguments. */
  #noteWait({ mayWait }: Resolver, value: string): string {
    return mayWait ? `hasWaited ||= ${value} instanceof ${this.#use(Pending)};` : '';
  }

  /** A statement that records where the code is, for the path of a failure. */
  #at(trail: Trail | undefined): string {
    return `at = ${this.#trails.push(trail) - 1};`;
  }

  #variable(): string {
    return `v${this.#variables++}`;
  }

  #use(value: unknown): string {
    return this.#table.use(value);
  }
}
