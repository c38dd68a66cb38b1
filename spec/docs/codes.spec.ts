import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { checkout } from '../support/packed.js';
import { read } from './pages.js';

const codesIn = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]!);

/** The members of the types that list codes, and the codes that are given straight to `process.emitWarning`. */
const inSource = readdirSync(join(checkout, 'lib'), { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .flatMap((file) => {
    const source = read(join('lib', file));
    const unions = codesIn(source, /\btype (?:Error|Hazard|Warning)Code =([^;]+);/g);
    const emitted = source.includes('emitWarning(') ? codesIn(source, /\bcode: '([A-Z_]+)'/g) : [];
    return [...codesIn(unions.join(), /'([A-Z_]+)'/g), ...emitted];
  });

const ROW = /^\| `([A-Z_]+)` \|/gm;
const deployment = read('docs/deployment.md').split(/^#+ /m);
const inTables = [
  ...codesIn(read('docs/errors.md'), ROW),
  ...codesIn(
    deployment.find((section) => section.startsWith('Warning codes'))!,
    ROW,
  ),
];

it('finds the codes of the container and of a deployment', () => {
  expect(inSource).toEqual(expect.arrayContaining(['CYCLE', 'SEPARATE_COMMIT', 'MIDDLEWARE_DROPPED']));
});

it('every code in the source has a row in the manual', () => {
  expect(inSource.filter((code) => !inTables.includes(code))).toEqual([]);
});

it('every row in the manual has a code in the source', () => {
  expect(inTables.filter((code) => !inSource.includes(code))).toEqual([]);
});
