import { loadTransformed } from './loader.js';

type OnLoad = (file: { path: string }) => { contents: string; loader: 'ts' | 'tsx' };

declare const Bun: {
  plugin(plugin: {
    name: string;
    setup(build: { onLoad(on: { filter: RegExp }, load: OnLoad): void }): void;
  }): void;
};

/** Bun lets no hook pass a file on, so the filter itself leaves out installed files. */
const OWN_TYPESCRIPT = /^(?!.*[\\/]node_modules[\\/]).*\.(?:[cm]?ts|tsx)$/;

/** Makes Bun transform each TypeScript file before it removes the types. */
export function hookBun(): void {
  const load: OnLoad = ({ path }) => ({
    contents: loadTransformed(path, 'import'),
    loader: path.endsWith('x') ? 'tsx' : 'ts',
  });
  Bun.plugin({ name: 'scopewire', setup: (build) => build.onLoad({ filter: OWN_TYPESCRIPT }, load) });
}
