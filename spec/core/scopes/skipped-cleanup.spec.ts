// The error of failed work is thrown in at a generator's `yield`, which skips whatever is not in a `finally`.
import { runInThisContext } from 'node:vm';
import { transformSync } from 'esbuild';
import { Dependency } from 'scopewire';
import { describe, expect, test, vi } from 'vitest';
import { coldAndHot, errorOf, withWarnings } from '../../support/core.js';

const skipping = [
  'yield 1; release();',
  'const lock = {}\n yield lock\n release()',
  'yield { a: 1 }\n release()',
  'yield [1]\n release()',
  'yield `a`\n release()',
  'yield; release();',
  'const sent = yield 1; release(sent);',
  'if (release) { yield 1; release(); }',
  'if (release) yield 1; release();',
  'if (release) { yield 1; } else { yield 2; } release();',
  'yield 1; return release();',
  'yield 1; try { release(); } finally { String(); }',
  'try { String(); } finally { String(); } yield 1; release();',
  'try { yield 1; } catch (error) { throw error; } release();',
  'if (release) yield 1; else yield 2; release();',
  'switch (typeof release) { case "function": yield 1; break; default: yield 2; } release();',
  '/* finally */ yield "finally"; release();',
];
const safe = [
  'try { yield 1; } finally { release(); }',
  'try { yield 1; String(); } finally { release(); }',
  'try { yield 1; } catch { String(); } release();',
  'try { yield 1; String(); } catch (error) { release(); throw error; }',
  'try { if (release) { yield 1; String(); } } finally { release(); }',
  'if (!release) { yield 0; return; } try { yield 1; } finally { release(); }',
  'if (!release) return yield 0; try { yield 1; } finally { release(); }',
  'release(); yield 1;',
  'release(); if (!release) yield 0; else if (release) { yield 1; } else yield 2;',
  'release(); yield 1; return;',
  'release(); yield new Map([[1, 2]])',
  'release(); yield { yield: 1, a: 2 };',
  'release(); if (release) yield 1; else yield 2;',
  'release(); if (release) { yield 1; } else { yield 2; }',
  'release(); switch (typeof release) { case "function": yield 1; break; default: yield 2; }',
  'release(); function* inner() { yield 1; yield 2; } yield [...inner()];',
  'release(); yield { *[Symbol.iterator]() { yield 1; yield 2; } };',
  'release(); const rows = { *[Symbol.iterator]() { yield 1; yield 2; } }; yield rows;',
  'yield* (function* () { try { yield 1; } finally { release(); } })();',
];

describe.each([
  ['a sync generator', 'function*', false],
  ['an async generator', 'async function*', false],
  ['a minified one', 'async function*', true],
])('%s', (_, head, minify) => {
  /** Fails some work that uses the generator, and says what came of that. */
  async function outcomeOf(body: string) {
    const source = `Object(${head} (release) { ${body}\n})`;
    const useGenerator = runInThisContext(minify ? transformSync(source, { minify }).code : source);
    const release = vi.fn();
    const { di, warnings } = withWarnings();
    di.addSingleton('release', { useValue: release }).addScoped('Lock', {
      inject: ['release'],
      useGenerator,
    });
    await expect(di.run((_lock = Dependency('Lock')) => JSON.parse('{'))).rejects.toThrow(SyntaxError);
    return { released: release.mock.calls.length > 0, warned: warnings.length > 0 };
  }

  test.each(skipping)('is warned of: %j', async (body) => {
    expect(await outcomeOf(body)).toEqual({ released: false, warned: true });
  });

  test.each(safe)('is not: %j', async (body) => {
    expect(await outcomeOf(body)).toEqual({ released: true, warned: false });
  });
});

function* unguarded() {
  yield 1;
  JSON.parse('1');
}

test('validate warns by the name of the provider, before anything has run', async () => {
  const { di, warnings } = withWarnings();
  await di.addSingleton('Lock', { useGenerator: unguarded }).validate();
  expect(warnings).toEqual([
    { code: 'SKIPPED_CLEANUP', path: ['Lock'], message: expect.stringMatching(/Lock.*finally/s) },
  ]);
});

test('without validate it comes when a cleanup is skipped', async () => {
  const { di, warnings } = withWarnings();
  di.addScoped('Lock', { useGenerator: unguarded });
  await coldAndHot(() => di.run((_lock = Dependency('Lock')) => {}));
  expect(warnings).toEqual([]);
  await di.run((_lock = Dependency('Lock')) => JSON.parse('{')).catch(() => {});
  expect(warnings).toHaveLength(1);
});

test('under strict it fails validate and is never started, unless it is allowed', async () => {
  const { di } = withWarnings({ strict: true });
  const started = vi.fn();
  function* useGenerator() {
    yield started();
    started();
  }
  di.addScoped('Lock', { useGenerator }).addScoped('Meant', { useGenerator, allow: ['SKIPPED_CLEANUP'] });
  expect((await errorOf(di.validate())).errors).toMatchObject([{ code: 'SKIPPED_CLEANUP', path: ['Lock'] }]);
  await errorOf(di.scope().resolve('Lock'));
  expect(started).not.toHaveBeenCalled();
  await di.run((_meant = Dependency('Meant')) => {});
  expect(started).toHaveBeenCalledTimes(2);
});
