import { expect, it } from 'vitest';
import { checkout } from '../support/packed.js';
import { compile } from '../support/type-check.js';

it('every library is typed with no cast, and what types.ts marks as a mistake does not compile', async () => {
  expect(await compile(checkout, ['-p', 'spec/database'])).toEqual([]);
}, 180_000);
