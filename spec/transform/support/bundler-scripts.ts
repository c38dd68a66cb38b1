/** For each bundler, a module whose `bundle(entry)` writes out/main.js and whose `watch(entry, built)` keeps doing so. */
export const bundlerScripts = {
  'esbuild.mjs': `
    import { build, context } from 'esbuild';
    import scopewire from 'scopewire/unplugin';
    const options = (entry, ...plugins) => ({
      entryPoints: [entry], outfile: 'out/main.js', bundle: true, minify: true, sourcemap: true, platform: 'node',
      format: 'esm', external: ['pg'], plugins: [scopewire.esbuild(), ...plugins],
    });
    export const bundle = (entry) => build(options(entry));
    export async function watch(entry, built) {
      await (await context(options(entry, { name: 'built', setup: ({ onEnd }) => onEnd(built) }))).watch();
    }`,

  'rollup.mjs': `
    import { transform } from 'esbuild';
    import { rollup, watch as start } from 'rollup';
    import scopewire from 'scopewire/unplugin';
    const strip = { name: 'strip', transform: (code, id) => transform(code, { loader: 'ts', sourcemap: true, sourcefile: id }) };
    const output = { file: 'out/main.js', sourcemap: true };
    const options = (input) => ({ input, output, external: ['pg', 'scopewire'], plugins: [strip, scopewire.rollup()] });
    export const bundle = async (entry) => (await rollup(options(entry))).write(output);
    export const watch = (entry, built) => start(options(entry)).on('event', ({ code }) => code === 'END' && built());`,

  'vite.mjs': `
    import { build } from 'vite';
    import scopewire from 'scopewire/unplugin';
    const options = (ssr, watch) => ({
      logLevel: 'warn', plugins: [scopewire.vite()], build: { ssr, watch, outDir: 'out', minify: true, sourcemap: true },
    });
    export const bundle = (entry) => build(options(entry));
    export const watch = async (entry, built) => (await build(options(entry, {}))).on('event', ({ code }) => code === 'END' && built());`,

  'strip-loader.cjs': `
    module.exports = function (source, map) {
      const inline = map ? '\\n//# sourceMappingURL=data:application/json;base64,' + Buffer.from(JSON.stringify(map)).toString('base64') : '';
      const result = require('esbuild').transformSync(source + inline, { loader: 'ts', sourcemap: true, sourcefile: this.resourcePath });
      this.callback(null, result.code, JSON.parse(result.map));
    };`,
  'webpack.mjs': `
    import { createRequire } from 'node:module';
    import { resolve } from 'node:path';
    import { promisify } from 'node:util';
    import webpack from 'webpack';
    const options = (entry) => ({
      entry: resolve(entry), mode: 'production', target: 'node20', devtool: 'source-map', externals: ['pg', 'scopewire'],
      experiments: { outputModule: true }, output: { path: resolve('out'), filename: 'main.js', module: true },
      module: { rules: [{ test: /\\.ts$/, loader: resolve('strip-loader.cjs') }] },
      plugins: [createRequire(import.meta.url)('scopewire/unplugin').webpack()],
    });
    export async function bundle(entry) {
      const stats = await promisify(webpack)(options(entry));
      if (stats.hasErrors() || stats.hasWarnings()) throw new Error(stats.toString('errors-warnings'));
    }
    export const watch = (entry, built) => webpack({ ...options(entry), cache: true }).watch({}, built);`,
};
