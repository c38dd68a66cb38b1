import { readFileSync, writeFileSync } from 'node:fs';

const docs = new URL('../../docs/', import.meta.url);

/** Puts each section between its `<!-- name -->` and `<!-- /name -->` in the manual's page. */
export function writePage(sections) {
  const file = new URL('performance.md', docs);
  let page = readFileSync(file, 'utf8');
  for (const [name, text] of Object.entries(sections)) {
    const [open, close] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
    const [start, end] = [page.indexOf(open), page.indexOf(close)];
    if (start < 0 || end < start) throw new Error(`docs/performance.md needs ${open} and then ${close}.`);
    page = `${page.slice(0, start)}${open}\n\n${text}\n\n${page.slice(end)}`;
  }
  writeFileSync(file, page);
}

export function writeChart(chart) {
  writeFileSync(new URL('performance.svg', docs), chart);
}
