import type { Section } from '../file/merge.js';
import { fromData, isEmpty, list, mapping, scalar, scalarsOf } from '../file/tree.js';
import type { Entry, Node, Scalar } from '../file/tree.js';
import { limits } from '../limits.js';
import { suggest } from '../near.js';
import { Problems, type Position } from '../problems.js';
import { isSecretName, looksSecret, type Secrets } from './secrets.js';
import { labelOf, parseTemplate, TemplateError, type Placeholder, type Template } from './template.js';

/** Where values come from, apart from configs. */
export interface Sources {
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly resolvers: ReadonlyMap<string, (key: string) => unknown>;
  readonly secrets: Secrets;
}

interface Visit {
  readonly problems: Problems;
  /** The configs being resolved, outermost first. */
  readonly trail: readonly string[];
}

/** A lookup that found nothing, so that a default may apply. Undefined is one that failed and was reported. */
const ABSENT = Symbol('absent');

/** Resolves placeholders as one server sees them, and only those that are asked for. */
export class Values {
  readonly #layers: readonly Section[];
  readonly #sources: Sources;
  readonly #configs = new Map<string, { node: Node | undefined; problems: Problems }>();

  /** The first of `layers` that has a config wins. */
  constructor(layers: readonly Section[], sources: Sources) {
    this.#layers = layers;
    this.#sources = sources;
  }

  get secrets(): Secrets {
    return this.#sources.secrets;
  }

  configNames(): Set<string> {
    return new Set(this.#layers.flatMap((layer) => [...layer.keys()]));
  }

  /** A config as it was written, unless it is unset or empty. */
  config(name: string): Node | undefined {
    const node = this.#layers.find((layer) => layer.has(name))?.get(name)?.node;
    return isEmpty(node) ? undefined : node;
  }

  /** The tree with its placeholders resolved, or undefined if one could not be. */
  resolve(node: Node, problems: Problems): Promise<Node | undefined> {
    return this.#node(node, { problems, trail: [] });
  }

  async #node(node: Node, visit: Visit): Promise<Node | undefined> {
    if (node.kind === 'scalar') return this.#scalar(node, visit);
    const children: (Node | undefined)[] = [];
    const entries = node.kind === 'mapping' ? [...node.entries.values()] : [];
    for (const child of node.kind === 'list' ? node.items : entries.map((entry) => entry.node)) {
      children.push(await this.#node(child, visit));
    }
    if (!children.every((child) => child !== undefined)) return undefined;

    for (const [index, { key }] of entries.entries()) {
      const child = children[index]!;
      if (child.kind === 'scalar' && child.written && isSecretName(key.text))
        this.secrets.addCredential(child.text);
    }
    const pairs = entries.map(({ key }, index): [string, Entry] => [
      key.text,
      { key, node: children[index]! },
    ]);
    const resolved = node.kind === 'list' ? list(children, node.at) : mapping(new Map(pairs), node.at);
    if (resolved.size <= limits.expandedValues) return resolved;
    return visit.problems.add(
      node.at,
      `Placeholders expand this to more than ${limits.expandedValues} values.`,
    );
  }

  async #scalar(node: Scalar, visit: Visit): Promise<Node | undefined> {
    if (typeof node.value !== 'string' || !node.value.includes('${')) return node;
    try {
      const resolved = await this.#template(parseTemplate(node.value), node.at, visit);
      return resolved && attribute(resolved, node);
    } catch (error) {
      if (!(error instanceof TemplateError)) throw error;
      return visit.problems.add(node.at, error.message);
    }
  }

  async #template(template: Template, at: Position, visit: Visit): Promise<Node | undefined> {
    let text = '';
    let failed = false;
    for (const part of template) {
      if (typeof part === 'string') {
        text += part;
        continue;
      }
      const node = await this.#placeholder(part, at, visit);
      if (template.length === 1) return node;
      if (node?.kind === 'scalar') text += node.text;
      else failed = true;
      if (node && node.kind !== 'scalar') {
        visit.problems.add(at, `${labelOf(part)} is a list or a map, so it cannot be part of a text.`);
      }
      if (text.length > limits.resolvedLength) {
        return visit.problems.add(
          at,
          `Placeholders expand this to more than ${limits.resolvedLength} characters.`,
        );
      }
    }
    return failed ? undefined : scalar(text, at);
  }

  async #placeholder(placeholder: Placeholder, at: Position, visit: Visit): Promise<Node | undefined> {
    const { resolver, key, fallback } = placeholder;
    const found = await (resolver === 'cfg'
      ? this.#config(key, at, visit)
      : this.#outside(placeholder, at, visit));
    if (found !== ABSENT) return found;
    if (fallback) return this.#template(fallback, at, visit);

    const label = labelOf(placeholder);
    const hint =
      resolver === 'cfg' && !this.configNames().has(key)
        ? suggest(key, this.configNames())
        : `Set it, or give a default: ${label.slice(0, -1)}:default}.`;
    return visit.problems.addMissingValue(at, `${label} has no value. ${hint}`);
  }

  async #config(
    key: string,
    at: Position,
    { problems, trail }: Visit,
  ): Promise<Node | undefined | typeof ABSENT> {
    const written = this.config(key);
    if (!written) return ABSENT;
    if (trail.includes(key)) {
      // Always told from the same member, so that it is one problem wherever it is entered.
      const cycle = trail.slice(trail.indexOf(key));
      const first = cycle.indexOf(cycle.toSorted()[0]!);
      const path = [...cycle.slice(first), ...cycle.slice(0, first + 1)];
      return problems.add(this.config(path[0]!)!.at, `Reference cycle: ${path.join(' -> ')}.`);
    }
    if (trail.length >= limits.placeholderDepth) {
      return problems.add(
        at,
        `Configs refer to each other more than ${limits.placeholderDepth} deep, from ${trail[0]}.`,
      );
    }
    let outcome = this.#configs.get(key);
    if (!outcome) {
      const own = new Problems();
      outcome = { node: await this.#node(written, { problems: own, trail: [...trail, key] }), problems: own };
      this.#configs.set(key, outcome);
      if (outcome.node?.kind === 'scalar')
        this.#addSecrets(outcome.node, `\${@cfg:${key}}`, () => isSecretName(key));
    }
    problems.include(outcome.problems);
    return outcome.node;
  }

  /** What comes from outside is data: it is never scanned for placeholders. */
  async #outside(
    placeholder: Placeholder,
    at: Position,
    visit: Visit,
  ): Promise<Node | undefined | typeof ABSENT> {
    const { resolver, key } = placeholder;
    const { env, resolvers } = this.#sources;
    const fromEnv = (): unknown => (Object.hasOwn(env, key) ? env[key] : undefined);
    const lookUp = resolver === undefined ? fromEnv : resolvers.get(resolver);
    if (!lookUp) {
      const hint = suggest(resolver!, ['cfg', ...resolvers.keys()]);
      return visit.problems.add(at, `Unknown resolver "${resolver}". ${hint}`);
    }
    try {
      const node = fromData(await lookUp(key), at);
      const isByName = resolver !== undefined || isSecretName(key);
      this.#addSecrets(node, labelOf(placeholder), (value) => isByName || looksSecret(value));
      return isEmpty(node) ? ABSENT : node;
    } catch (error) {
      const reason = this.secrets.redact(error instanceof Error ? error.message : String(error));
      return visit.problems.addMissingValue(at, `${labelOf(placeholder)} failed: ${reason}`);
    }
  }

  #addSecrets(node: Node, label: string, isCredential: (value: string) => boolean): void {
    for (const { value } of scalarsOf(node)) {
      if (typeof value !== 'string') continue;
      this.secrets.add(value, label);
      if (isCredential(value)) this.secrets.addCredential(value);
    }
  }
}

/** Marks a value, or each name in a list, as the result of `source`, so that messages show the placeholder. */
function attribute(node: Node, source: Scalar): Node {
  const mark = (item: Node): Node =>
    item.kind === 'scalar' ? { ...item, at: source.at, written: source.text } : item;
  return node.kind === 'list' ? { ...node, items: node.items.map(mark) } : mark(node);
}
