import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import * as esbuild from 'esbuild';
import * as vite from 'vite';
import { expect, it } from 'vitest';
import webpack from 'webpack';
import { installPacked } from '../support/packed.js';

const program = `import { Dependency, DependencyConfigurator } from 'scopewire';
  class Transaction {
    async [Symbol.asyncDispose]() { log.push('release'); }
  }
  class Lock {
    [Symbol.dispose]() { log.push('unlock'); }
  }
  const di = new DependencyConfigurator().addScoped(Transaction).addScoped(Lock);
  globalThis.done = di.run((tx = Dependency(Transaction), lock = Dependency(Lock)) => log.push('save'));`;

/** Leaves a context with a `Symbol` that has neither disposal symbol, on any version of Node. */
const WITHOUT_DISPOSAL = `{
  const Native = Symbol;
  const names = Object.getOwnPropertyNames(Native).filter((name) => !/dispose|^name$|^length$/i.test(name));
  Symbol = Object.assign((text) => Native(text), Object.fromEntries(names.map((name) => [name, Native[name]])));
}`;

const bundlers: Record<string, (entry: string, folder: string) => Promise<unknown>> = {
  esbuild: (entry, outdir) => esbuild.build({ entryPoints: [entry], outdir, bundle: true, minify: true }),
  Vite: (entry, outDir) =>
    vite.build({
      configFile: false,
      logLevel: 'error',
      build: { outDir, lib: { entry, name: 'main', formats: ['iife'], fileName: () => 'main.js' } },
    }),
  webpack: (entry, path) =>
    promisify<webpack.Configuration, unknown>(webpack)({
      entry,
      mode: 'production',
      optimization: { minimize: false },
      output: { path },
    }),
};

// package.json tells bundlers that the core has no side effects, yet it defines these as it loads.
it.each(Object.entries(bundlers))('a bundle by %s keeps the disposal symbols', async (_name, bundle) => {
  const { dir } = await installPacked({ files: { 'main.js': program } });
  await bundle(join(dir, 'main.js'), join(dir, 'out'));
  const log: string[] = [];
  const code = readFileSync(join(dir, 'out/main.js'), 'utf8');
  const sandbox = { log, queueMicrotask, setTimeout, clearTimeout, AbortController };
  const symbol = await runInNewContext(
    `${WITHOUT_DISPOSAL}\n${code}\n;done.then(() => Symbol.asyncDispose)`,
    sandbox,
  );
  expect([symbol, log]).toEqual([Symbol.for('nodejs.asyncDispose'), ['save', 'unlock', 'release']]);
});
