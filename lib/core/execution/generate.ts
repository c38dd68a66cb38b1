// The executor for hot nodes: one function that does what the interpreter would, unrolled. Each class then has a
// call site of its own, which the engine can inline.
import { MAX_HOT_HEIGHT } from '../planning/limits.js';
import { type Node, type Resolver, Trait } from '../planning/node.js';
import type { Callable } from '../reflection/callable.js';
import { activity } from '../scopes/activity.js';
import { BUILDING, Cell, Unready } from '../scopes/cell.js';
import { adopt, DISPOSER_NAMES, Possession } from '../scopes/ownership.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { scopeValue } from '../scopes/scope-values.js';
import { abandon } from './abandon.js';
import { receive } from './arrival.js';
import { construct } from './construction.js';
import { atLevel, fromCell, resolveNode } from './interpret.js';
import { Pending } from './pending.js';
import { mayGenerateCode, Table } from './table.js';
import { generateTakeOn } from './take-on.js';
import { tuning } from './tuning.js';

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
export function generate(node: Node, state: ScopeState): Resolver | undefined {
  if (!mayGenerateCode() || !state.container.compile || !isBuilt(node) || node.height > MAX_HOT_HEIGHT)
    return undefined;
  const resolver = new Writer().resolverFor(node);
  return resolver && node.level !== undefined ? atLevel(resolver) : resolver;
}

function isBuilt({ kind }: Node): boolean {
  return kind === 'scoped' || kind === 'transient' || kind === 'alias' || kind === 'list';
}

function unwind(trail: Trail | undefined, state: ScopeState, thrown: unknown): unknown {
  if (trail === undefined) return thrown;
  const { node, outer } = trail;
  return unwind(
    outer,
    state,
    abandon(node, state, node.kind === 'scoped' ? state.findCell(node.slot!) : undefined, thrown),
  );
}

class Writer {
  readonly #table = new Table();
  readonly #lines: string[] = [];
  readonly #trails: (Trail | undefined)[] = [];
  /** Scoped nodes that the code may already have resolved. */
  readonly #scoped = new Map<Node, Operand>();
  #variables = 0;

  resolverFor(root: Node): Resolver | undefined {
    const result = this.#build(root, undefined);
    const variables = Array.from({ length: this.#variables }, (_, index) => `v${index}`);
    const recover = `throw ${this.#use(unwind)}(${this.#use(this.#trails)}[at], state, thrown);`;
    const lines = [
      'function resolve(node, state, builtFor) {',
      `let at = 0, hasWaited = false, isUsual, ${variables.join(', ')};`,
      'try {',
      ...this.#lines,
      `return ${result.code};`,
      `} catch (thrown) { ${recover} }`,
      '}',
    ];
    return this.#table.evaluate(lines.join('\n')) as Resolver | undefined;
  }

  #operand(node: Node, trail: Trail): Operand {
    if (node.settled) return { code: this.#use(node.value), mayWait: false };
    if (node.kind === 'scope') return { code: 'state.scope', mayWait: false };
    const earlier = this.#scoped.get(node);
    if (earlier === undefined && this.#isInlined(node)) return this.#build(node, trail);

    const code = earlier?.code ?? this.#variable();
    const resolve = node.resolver ?? (node.kind === 'scope-value' ? scopeValue : resolveNode);
    const assignment = `${this.#at(trail)} ${code} = ${this.#use(resolve)}(${this.#use(node)}, state, builtFor); ${this.#noteWait(node, code)}`;
    // The branch that resolved it earlier is skipped when its consumer is cached.
    this.#lines.push(earlier ? `if (${code} === undefined) { ${assignment} }` : assignment);
    const operand = { code, mayWait: (node.traits & Trait.mayWait) !== 0 };
    if (node.kind === 'scoped') this.#scoped.set(node, operand);
    return operand;
  }

  /** What many graphs share gets hot first. Calling its code keeps theirs short, so that it is optimised sooner. */
  #isInlined(node: Node): boolean {
    const isShared = node.kind === 'scoped' && node.resolver !== undefined;
    return isBuilt(node) && !isShared && node.level === undefined && this.#variables < tuning.inlinedNodes;
  }

  #build(node: Node, outer: Trail | undefined): Operand {
    const code = this.#variable();
    const trail = { node, outer };
    const operand = { code, mayWait: (node.traits & Trait.mayWait) !== 0 };
    if (node.kind !== 'scoped') {
      this.#make(node, trail, code, 'undefined');
      return operand;
    }

    const [slot, bit, cell] = [this.#use(node.slot), node.slot!.bit, `${code}Cell`];
    this.#lines.push(
      `let ${cell} = (state.mask & ${bit}) === 0 ? undefined : state.findCell(${slot});`,
      `if (${cell} === undefined) {`,
      `${cell} = state.cells = new ${this.#use(Cell)}(${slot}, ${this.#use(BUILDING)}, state.cells);`,
      `state.mask |= ${bit};`,
    );
    this.#make(node, trail, code, cell);
    this.#lines.push(
      `${cell}.value = ${code};`,
      `} else if ((${code} = ${cell}.value) instanceof ${this.#use(Unready)}) {`,
      `${this.#at(outer)} ${code} = ${this.#use(fromCell)}(${this.#use(node)}, state, ${cell});`,
      this.#noteWait(node, code),
      '}',
    );
    this.#scoped.set(node, operand);
    return operand;
  }

  #make(node: Node, trail: Trail, target: string, cell: string): void {
    const operands = node.dependencies!.map((dependency) => this.#operand(dependency, trail));
    const args = operands.map((operand) => operand.code).join(', ');
    const context = `${this.#use(node)}, state, builtFor, ${cell}`;
    const general = `${target} = ${this.#use(construct)}(${context}, [${args}]); ${this.#noteWait(node, target)}`;
    const shortcut = this.#shortcut(node, target, args, context);
    const waits = operands
      .filter((operand) => operand.mayWait)
      .map(({ code }) => `${code} instanceof ${this.#use(Pending)}`);

    this.#lines.push(this.#at(trail));
    if (shortcut === undefined) this.#lines.push(general);
    else if (waits.length === 0) this.#lines.push(shortcut);
    else this.#lines.push(`if (hasWaited && (${waits.join(' || ')})) { ${general} }`, `else { ${shortcut} }`);
  }

  /** Code that builds a node from finished arguments, if it is of a plain kind. */
  #shortcut(node: Node, target: string, args: string, context: string): string | undefined {
    if (node.kind === 'alias') return `${target} = ${args};`;
    if (node.kind === 'list') return `${target} = [${args}];`;
    if (node.shortcut === 'class')
      return `${target} = new ${this.#use(node.type)}(${args});\n${this.#adoption(node, target)}`;
    if (node.shortcut === undefined) return undefined;
    node.takeOn ??= generateTakeOn();
    const call = `${this.#use((node.steps[0]!.call as Callable).fn)}(${args})`;
    return `${this.#use(activity)}.awaited = undefined;\n${target} = ${this.#use(receive)}(${context}, ${call}); ${this.#noteWait(node, target)}`;
  }

  /** Looks for a disposer here, where the instance's shape is known, so that most instances cost nothing. */
  #adoption(node: Node, instance: string): string {
    const { dispose, commit } = node.slot!.provider;
    const general = `${this.#use(adopt)}(state, ${this.#use(node)}, ${instance}, builtFor);`;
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

    // The class has a cleanup. Unless this instance differs, it is taken on as `adopt` would.
    const conditions = ['state.parent !== undefined', `${instance} instanceof ${this.#use(node.type)}`];
    if (known !== true) {
      conditions.push(
        ...DISPOSER_NAMES.slice(0, DISPOSER_NAMES.indexOf(known)).map((name) => `!(${has(name)})`),
      );
      conditions.push(`typeof ${instance}[${this.#use(known)}] === 'function'`);
    }
    const possession = `new ${this.#use(Possession)}(${this.#use(node.slot)}, ${instance}, builtFor, ${this.#use(known)}, state.possessions)`;
    return `${look(conditions.join(' && '))}\nif (isUsual) state.possessions = ${possession};\nelse ${general}`;
  }

  /** Follows whatever may give a `Pending`. Until one has been seen, no consumer has to look at its arguments. */
  #noteWait({ traits }: Node, value: string): string {
    return (traits & Trait.mayWait) === 0 ? '' : `hasWaited ||= ${value} instanceof ${this.#use(Pending)};`;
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
