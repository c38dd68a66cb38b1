import { rmSync } from 'node:fs';

// Joins the compiled core into one file. That loads about five times faster than its many modules, and the
// engine can treat what they share as constants.
export default {
  input: 'dist/index.js',
  output: { file: 'dist/index.js' },
  plugins: [
    {
      name: 'remove-joined-modules',
      writeBundle(_options, { 'index.js': core }) {
        const isStillImported = (file) =>
          file === core.facadeModuleId || /transformed.format\.js$/.test(file);
        for (const file of core.moduleIds) if (!isStillImported(file)) rmSync(file);
      },
    },
  ],
};
