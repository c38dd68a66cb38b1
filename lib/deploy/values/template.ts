import { limits } from '../limits.js';

export type Template = readonly (string | Placeholder)[];

export interface Placeholder {
  /** Undefined for an environment variable. */
  readonly resolver: string | undefined;
  readonly key: string;
  readonly fallback: Template | undefined;
}

export class TemplateError extends Error {}

const HEAD = /\$\{(?:@([\w.-]+):)?([^\s:{}$@][^\s:{}]*)(?=[:}])/y;
const HOW = 'Write ${NAME}, ${NAME:default} or ${@resolver:key}, or $${ for a literal ${.';

/** Splits text into literal parts and placeholders. */
export function parseTemplate(source: string): Template {
  if (!source.includes('${')) return [source];
  let index = 0;

  function parts(depth: number): Template {
    const result: (string | Placeholder)[] = [];
    let literal = '';
    // Braces in a default are matched, so that it can hold a path such as /users/{id}.
    let open = 0;
    while (index < source.length && !(depth > 0 && open === 0 && source[index] === '}')) {
      if (source.startsWith('${', index)) {
        result.push(literal, placeholder(depth + 1));
        literal = '';
        continue;
      }
      const escaped = source.startsWith('$${', index);
      const piece = escaped ? '${' : source[index]!;
      if (piece.endsWith('{')) open++;
      if (piece === '}') open--;
      literal += piece;
      index += escaped ? 3 : 1;
    }
    return [...result, literal].filter((part) => part !== '');
  }

  function placeholder(depth: number): Placeholder {
    if (depth > limits.placeholderDepth) {
      throw new TemplateError(`Placeholders nest more than ${limits.placeholderDepth} deep.`);
    }
    HEAD.lastIndex = index;
    const head = HEAD.exec(source);
    if (!head) throw new TemplateError(`Malformed placeholder. ${HOW}`);
    index = HEAD.lastIndex;
    let fallback: Template | undefined;
    if (source[index] === ':') {
      index++;
      fallback = parts(depth);
    }
    if (source[index++] !== '}') throw new TemplateError(`A placeholder has no closing brace. ${HOW}`);
    return { resolver: head[1], key: head[2]!, fallback };
  }

  return parts(0);
}

export function labelOf({ resolver, key }: Placeholder): string {
  return resolver === undefined ? `\${${key}}` : `\${@${resolver}:${key}}`;
}
