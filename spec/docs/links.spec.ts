import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { checkout } from '../support/packed.js';
import { anchorsOf, pages, read, relativeLinksOf } from './pages.js';

function leadsSomewhere(page: string, target: string) {
  const [path, anchor] = decodeURI(target).split('#');
  const file = path ? join(dirname(page), path) : page;
  if (!existsSync(join(checkout, file))) return false;
  if (!anchor || /^L\d+/.test(anchor)) return true;
  return anchorsOf(read(file.endsWith('.md') ? file : join(file, 'README.md'))).includes(anchor);
}

it.each(pages)('every link of %s leads somewhere', (page) => {
  const broken = relativeLinksOf(read(page)).filter(({ target }) => !leadsSomewhere(page, target));
  expect(broken.map(({ line, target }) => `${page}:${line} ${target}`)).toEqual([]);
});

it('the README links to every page of the manual', () => {
  const linked = relativeLinksOf(read('README.md')).map(({ target }) => target.split('#')[0]);
  expect(pages.filter((page) => dirname(page) === 'docs' && !linked.includes(page))).toEqual([]);
});
