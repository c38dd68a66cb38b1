import * as z from 'zod/v4';
import { suggest } from '../near.js';
import type { Problems } from '../problems.js';
import { parseTemplate, TemplateError } from '../values/template.js';
import { fileSchema } from './schema.js';
import { descend, entriesOf, isEmpty, mapping, scalar, scalarsOf, type Entry, type Node } from './tree.js';

const EXPECTED: Record<string, string> = { array: 'a list', object: 'a map', record: 'a map' };

/** Reports each unknown key, wrong shape and malformed placeholder in one document. */
export function checkShape(document: Node, problems: Problems): void {
  if (isEmpty(document)) return;
  const root = toBeChecked(document);
  const { error } = fileSchema.safeParse(escaped(root), { error: describeIssue });
  for (const issue of error?.issues ?? []) report(issue, [], root, problems);

  for (const { value, at } of scalarsOf(root)) {
    try {
      if (typeof value === 'string') parseTemplate(value);
    } catch (fault) {
      if (!(fault instanceof TemplateError)) throw fault;
      problems.add(at, fault.message);
    }
  }
}

/** Less the `x-` keys, and with a section written as `[]` taken for empty. */
function toBeChecked(node: Node): Node {
  if (node.kind !== 'mapping') return node;
  const entries = entriesOf(node).filter(({ key }) => !key.text.startsWith('x-'));
  const isEmptyList = (section: Node): boolean => section.kind === 'list' && section.items.length === 0;
  const sections = entries.map(({ key, node: section }): [string, Entry] => [
    key.text,
    { key, node: isEmptyList(section) ? scalar(null, section.at) : section },
  ]);
  return mapping(new Map(sections), node.at);
}

// Zod skips a key named __proto__, and some releases trip over "constructor", so both get a mark that no file holds.
const escapedKey = (key: string): string => (key === '__proto__' || key === 'constructor' ? `\0${key}` : key);
const unescaped = (key: PropertyKey): string => String(key).replace('\0', '');

function escaped(node: Node): unknown {
  if (node.kind === 'scalar') return typeof node.value === 'number' ? node.text : node.value;
  if (node.kind === 'list') return node.items.map(escaped);
  const entries = [...node.entries].map(([name, entry]) => [escapedKey(name), escaped(entry.node)]);
  return Object.fromEntries(entries);
}

/** Only here is the schema at hand, so an issue's message carries what `report` needs of it. */
function describeIssue(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_type') return EXPECTED[issue.expected];
  return issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape).join() : undefined;
}

function report(issue: z.core.$ZodIssue, base: string[], root: Node, problems: Problems): void {
  const path = [...base, ...issue.path.map(unescaped)];
  const node = descend(root, path);

  if (issue.code === 'unrecognized_keys') {
    const unknown = new Set(issue.keys.map(unescaped));
    for (const { key } of entriesOf(node).filter((entry) => unknown.has(entry.key.text))) {
      const hint = suggest(key.text, issue.message.split(','));
      problems.add(key.at, `Unknown key ${JSON.stringify(key.text)} in ${label(path)}. ${hint}`);
    }
    return;
  }
  // Of a union's alternatives, the one of the right outer kind knows what is wrong inside.
  const inner =
    issue.code === 'invalid_union' ? issue.errors.find((issues) => issues.every(isInside)) : undefined;
  if (inner) {
    for (const each of inner) report(each, path, root, problems);
  } else if (path.length > 0 && (isEmpty(node) || node === descend(root, path.slice(0, -1)))) {
    problems.add(node.at, `${label(path.slice(0, -1))} needs a "${path.at(-1)}".`);
  } else {
    const found = { scalar: 'a single value', list: 'a list', mapping: 'a map' }[node.kind];
    problems.add(node.at, `Expected ${issue.message} for ${label(path)}, but found ${found}.`);
  }
}

function isInside(issue: z.core.$ZodIssue): boolean {
  return issue.path.length > 0;
}

function label(path: readonly string[]): string {
  return path.length === 0 ? 'the file' : path.join('.');
}
