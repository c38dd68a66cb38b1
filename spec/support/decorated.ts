// Classes under the decorators that people write, as real compilers emit them.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInThisContext } from 'node:vm';
import { transformSync } from 'esbuild';
import * as scopewire from 'scopewire';

const DECORATORS = `
const { Dependency } = scopewire;
const pause = () => new Promise((resolve) => setImmediate(resolve));
const wrapping = (wrap) => (target, context, descriptor?) =>
  LEGACY ? { ...descriptor, value: wrap(descriptor.value) } : wrap(target);

const trace = (fn) => function (...args) { return fn.apply(this, args); };
const traced = wrapping(trace);
const timed = wrapping((fn) => async function (...args) { try { return await fn.apply(this, args); } finally { Date.now(); } });
const queued = wrapping((fn) => async function (...args) { await pause(); return fn.apply(this, args); });
const retried = wrapping((fn) => async function (...args) { try { return await fn.apply(this, args); } catch { return fn.apply(this, args); } });
const explained = wrapping((fn) => async function (...args) {
  await pause();
  try { return await fn.apply(this, args); } catch (cause) { throw new Error('It failed.', { cause }); }
});
const proxied = wrapping((fn) => new Proxy(fn, {}));
const spelledOut = wrapping((fn) => function (a, b, c) { return fn.call(this, a, b, c); });
const oldStyle = wrapping((fn) => function () { return fn.apply(this, arguments); });
const withDefault = wrapping((fn) => function (first = Object(1), ...rest) { return fn.call(this, first, ...rest); });
const bound = (target, context, descriptor?) => {
  if (!LEGACY) return void context.addInitializer(function () { this[context.name] = this[context.name].bind(this); });
  return { configurable: true, get() { return descriptor.value.bind(this); } };
};
const extended = (type) => class extends type {};
const proxiedClass = (type) => new Proxy(type, {});
const allTraced = (type) => { type.prototype.act = trace(type.prototype.act); return type; };
const overridden = (type) => class extends type { act(...args) { return super.act(...args); } };
`;

/** It gives what it was injected with. `User` stands for a guard. */
const ACT = `async act(first, user = Dependency('User'), tx = Dependency('Tx')) { return { user, tx, self: this.#self }; }`;
const inClass = (above: string, member: string) => `${above} class Admin { #self = 'kept'; ${member} }`;
const onMethod = (decorators: string) => inClass('', `${decorators} ${ACT}`);

const CLASSES = {
  '@traced': onMethod('@traced'),
  'an async wrapper': onMethod('@timed'),
  'a wrapper that waits first': onMethod('@queued'),
  'a wrapper that retries': onMethod('@retried'),
  'a wrapper that waits, and wraps errors': onMethod('@explained'),
  'a proxy': onMethod('@proxied'),
  'a wrapper with named parameters': onMethod('@spelledOut'),
  'a wrapper that reads arguments': onMethod('@oldStyle'),
  'a wrapper with a default of its own': onMethod('@withDefault'),
  'three wrappers': onMethod('@traced @queued @timed'),
  '@bound': onMethod('@bound'),
  '@bound @traced': onMethod('@bound @traced'),
  'a class decorator that extends': inClass('@extended', `@traced ${ACT}`),
  'a class decorator that proxies': inClass('@proxiedClass', `@traced ${ACT}`),
  'a class decorator that wraps methods': inClass('@allTraced', ACT),
  'a class decorator that overrides': inClass('@overridden', ACT),
  'a decorated base class': `${onMethod('@traced').replace('Admin', 'Base')} class Admin extends Base {}`,
  'a wrapper from the constructor': inClass('', `constructor() { this.act = trace(this.act); } ${ACT}`),
};

export type Decorated = new () => { act(first: unknown, user?: unknown): Promise<unknown> };

/** These need the name `Dependency` in the source, to tell a marker from another call. */
const NOT_MINIFIED = /waits|retries|three|default/;

function withEsbuild(source: string, experimentalDecorators: boolean, minify: boolean): string {
  const tsconfigRaw = { compilerOptions: { experimentalDecorators } };
  return transformSync(source, { loader: 'ts', target: 'es2022', minify, tsconfigRaw }).code;
}

function withTsc(source: string, experimentalDecorators: boolean): string {
  const dir = mkdtempSync(join(tmpdir(), 'scopewire-decorated-'));
  try {
    const compilerOptions = { experimentalDecorators, target: 'es2022', noCheck: true, types: [] };
    writeFileSync(join(dir, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    writeFileSync(join(dir, 'classes.ts'), source);
    execFileSync(fileURLToPath(new URL('../../node_modules/.bin/tsc', import.meta.url)), { cwd: dir });
    return readFileSync(join(dir, 'classes.js'), 'utf8');
  } finally {
    rmSync(dir, { recursive: true });
  }
}

function build(name: string, isLegacy: boolean, compile: (source: string, isLegacy: boolean) => string) {
  const classes = Object.entries(CLASSES).map(([key, code]) => `'${key}': () => { ${code} return Admin; }`);
  const source = `function load(scopewire) { const LEGACY = ${isLegacy}; ${DECORATORS} return { ${classes.join()} }; }`;
  let makers: Record<string, () => Decorated> | undefined;
  return {
    name: `${isLegacy ? 'legacy' : 'standard'} decorators by ${name}`,
    decorations: Object.keys(CLASSES).filter((key) => !name.includes('minified') || !NOT_MINIFIED.test(key)),
    /** A new class, which no container has seen. */
    classWith(decoration: string): Decorated {
      makers ??= runInThisContext(`(() => { ${compile(source, isLegacy)}; return load; })()`)(scopewire);
      return makers![decoration]!();
    },
  };
}

export const builds = [true, false].flatMap((isLegacy) => [
  build('tsc', isLegacy, withTsc),
  build('esbuild', isLegacy, (source) => withEsbuild(source, isLegacy, false)),
  build('esbuild, minified', isLegacy, (source) => withEsbuild(source, isLegacy, true)),
]);
