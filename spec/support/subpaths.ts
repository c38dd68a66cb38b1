import manifest from '../../package.json' with { type: 'json' };

/** Each name that code imports the package by, with its ES module in dist. */
export const subpaths = Object.entries(manifest.exports).flatMap(([path, target]) =>
  typeof target === 'string' ? [] : [{ name: `scopewire${path.slice(1)}`, file: target.import, target }],
);
