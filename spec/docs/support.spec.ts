import { expect, it } from 'vitest';
import { rows } from '../projects/rows.js';
import { read } from './pages.js';

it('the table of what is supported has just what the projects run', () => {
  const cells = [...read('docs/support.md').matchAll(/^\| [^|]+ \| (.+) \|$/gm)].slice(1);
  const listed = cells.flatMap(([, cell]) => cell!.split(', '));
  expect(new Set(listed)).toEqual(new Set(rows.flatMap(({ shows }) => shows)));
});
