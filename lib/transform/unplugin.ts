import type { UnpluginInstance } from 'unplugin';
import { createPlugin, type Options } from './bundlers/plugin.js';
import { assertInstalled, loadPeer, TRANSFORM_PEERS } from './peers.js';

export type { Options };

type Plugins = Pick<
  UnpluginInstance<Options | undefined, false>,
  'vite' | 'esbuild' | 'rollup' | 'webpack' | 'bun'
>;

assertInstalled('scopewire/unplugin', [...TRANSFORM_PEERS, 'magic-string', 'unplugin']);

/**
 * The type transform as a plugin, for Vite and Vitest, esbuild, Rollup, webpack and `Bun.build`.
 *
 * @example
 * import scopewire from 'scopewire/unplugin';
 * export default defineConfig({ plugins: [scopewire.vite()] });
 */
const scopewire: Plugins = loadPeer<typeof import('unplugin')>('unplugin').createUnplugin<
  Options | undefined,
  false
>(createPlugin);

export default scopewire;

/** The same plugins by name, as in `require('scopewire/unplugin').webpack()`. */
export const { vite, esbuild, rollup, webpack, bun }: Plugins = scopewire;
