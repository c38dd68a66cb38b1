// Reads the README and the manual: their code blocks, links and anchors.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkout } from '../support/packed.js';

export interface Block {
  /** The line of the opening fence. */
  line: number;
  language: string;
  flags: string[];
  code: string;
}

const within = (folder: string) => readdirSync(join(checkout, folder)).map((name) => `${folder}/${name}`);

export const pages = [
  'README.md',
  ...within('docs'),
  ...within('docs/examples').map((dir) => `${dir}/README.md`),
].filter((page) => page.endsWith('.md') && existsSync(join(checkout, page)));

const FENCED = /^( *)(`{3,})(.*)\n([^]*?)^ *\2`* *$/gm;
const lineAt = (text: string, offset: number) => text.slice(0, offset).split('\n').length;
const blank = (text: string) => text.replace(/[^\n]/g, '');
const prose = (markdown: string) => markdown.replace(FENCED, blank);

export const read = (page: string) => readFileSync(join(checkout, page), 'utf8').replaceAll('\r\n', '\n');

export function blocksOf(markdown: string): Block[] {
  return [...markdown.matchAll(FENCED)].map(({ 3: info, 4: code, index }) => {
    const [language, ...flags] = info!.trim().split(/\s+/);
    return { line: lineAt(markdown, index), language: language!, flags, code: code! };
  });
}

/** What the `// => text` comments of a block promise. */
export function promisedOutput(code: string) {
  return [...code.matchAll(/console\.log\(.*\/\/ => (.+)$/gm)].map((match) => match[1]!.trim());
}

export function relativeLinksOf(markdown: string) {
  const text = prose(markdown).replace(/`[^`\n]*`/g, blank);
  return [...text.matchAll(/\]\(([^)\s]+)|^\[[^\]]+\]: *(\S+)|\b(?:src|href)="([^"]+)"/gm)]
    .map((match) => ({ line: lineAt(text, match.index), target: (match[1] ?? match[2] ?? match[3])! }))
    .filter(({ target }) => !/^[a-z]+:/.test(target));
}

/** The anchors that GitHub gives a page's headings. */
export function anchorsOf(markdown: string) {
  const slugs = [...prose(markdown).matchAll(/^#+ +(.+)$/gm)].map((match) =>
    match[1]!
      .replace(/\]\([^)]*\)/g, '')
      .trim()
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}
