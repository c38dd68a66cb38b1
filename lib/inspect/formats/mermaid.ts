import type { DependencyGraph } from '../../index.js';
import { appearancesOf, PALETTE } from './appearance.js';

export function toMermaid(graph: DependencyGraph): string {
  const looks = appearancesOf(graph);
  const nodes = looks.map(({ name, facts, tone }, id) => {
    return `n${id}("${escape(name)}<br>${escape(facts)}"):::${tone}`;
  });
  const edges = graph.edges.map(({ from, to, via }) => {
    return `n${from} ${via === 'lazy' ? '-.->' : '-->'}${via ? `|${via}|` : ''} n${to}`;
  });
  const classes = [...new Set(looks.map(({ tone }) => tone))].map((tone) => {
    return `classDef ${tone} fill:${PALETTE[tone].fill},stroke:${PALETTE[tone].stroke},color:#1b2330`;
  });
  return ['flowchart LR', ...nodes, ...edges, ...classes].join('\n  ');
}

/** Formulas, line breaks and icons are looked for even in decoded text, so an invisible joiner parts their signs. */
const FOUND_AFTER_DECODING = /\$(?=\$)|\\(?=n)|:(?=fa-)/g;
/** All but plain words. Any line with `direction LR` in it would be taken for that statement. */
const FOUND_IN_QUOTES = /[^\p{L}\p{N} ,]|(?<=direction) /gu;

function escape(text: string): string {
  return text
    .replace(FOUND_AFTER_DECODING, '$&\u2060')
    .replace(FOUND_IN_QUOTES, (character) => `#${character.codePointAt(0)};`);
}
