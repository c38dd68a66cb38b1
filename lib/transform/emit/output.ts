import type { Node } from 'oxc-parser';
import { DECLARED_TYPES, FACTORIES } from '../../core/reflection/transformed/format.js';
import type { SourceModule } from '../source/source-module.js';
import { applyInsertions, inOrder, type Insertion } from './insertions.js';

const table = (name: string, kind: string): string =>
  `((globalThis as any)[globalThis.Symbol.for("${name}")] ??= new globalThis.${kind}())`;

/** Function declarations, so that they need no import, work in an import cycle, and drop out of a bundle if unused. */
const HELPERS = {
  __scopewireClass: `(id: string, get: () => unknown) { ${table(DECLARED_TYPES, 'Map')}.set(id, get); return id; }`,
  __scopewireKey: `<K,>(key: K, id: string): K { ${table(DECLARED_TYPES, 'Map')}.set(id, () => key); return key; }`,
  __scopewireFactory:
    `<O,>(options: O, name: string, describe: () => unknown): O { const factory = (options as any)[name]; ` +
    `if (typeof factory === "function") ${table(FACTORIES, 'WeakMap')}.set(factory, describe); return options; }`,
};

type Helper = keyof typeof HELPERS;

/** Whether a file has been through the transform, as happens when a plugin is listed twice. */
export function isAlreadyTransformed({ scope }: SourceModule): boolean {
  return Object.keys(HELPERS).some((name) => scope.bindings(name).length > 0);
}

/** What is being added to one file. */
export class Output {
  readonly #module: SourceModule;
  readonly #insertions: Insertion[] = [];
  readonly #helpers = new Set<Helper>();
  readonly #variables: string[] = [];

  constructor(module: SourceModule) {
    this.#module = module;
  }

  insert(offset: number, text: string): void {
    this.#insertions.push([offset, text]);
  }

  /** The name of a helper, which the file will then declare. */
  helper(name: Helper): string {
    this.#helpers.add(name);
    return name;
  }

  /** An expression that is evaluated only the first time that it is reached. */
  once(expression: string): string {
    const name = `__scopewireOnce${this.#variables.length}`;
    this.#variables.push(name);
    return `(${name} ??= ${expression})`;
  }

  /** Passes an expression through a helper that returns it. */
  wrap(node: Node, helper: Helper, ...args: string[]): void {
    this.insert(node.start, ` /* @__PURE__ */ ${this.helper(helper)}(`);
    this.insert(node.end, `, ${args.join(', ')})`);
  }

  /** An expression as transformed so far, on one line; undefined if its line breaks may matter. */
  copy({ start, end }: Node): string | undefined {
    let text = this.#module.text.slice(start, end);
    const isMultiline = /[\r\n\u2028\u2029]/.test(text);
    for (const comment of isMultiline ? this.#module.comments : []) {
      if (comment.start < start || comment.end > end) continue;
      text =
        text.slice(0, comment.start - start) +
        ' '.repeat(comment.end - comment.start) +
        text.slice(comment.end - start);
    }
    if (isMultiline && /`|[)>]\s*\{|\\[\r\n]/.test(text)) return undefined;
    const inside = this.#insertions.filter(([offset]) => start <= offset && offset <= end);
    const shifted = inOrder(inside).map(([offset, inserted]): Insertion => [offset - start, inserted]);
    return applyInsertions(text, shifted).replace(/[\r\n\u2028\u2029]\s*/g, ' ');
  }

  finish(): Insertion[] {
    const declarations = [
      ...this.#variables.map((name) => `\nvar ${name}: unknown;`),
      ...[...this.#helpers].map((name) => `\nfunction ${name}${HELPERS[name]}`),
    ].join('');
    if (declarations) this.insert(this.#module.text.length, `${declarations}\n`);
    return inOrder(this.#insertions);
  }
}
