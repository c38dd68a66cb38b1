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
        // The transform and deploy import these too. They hold no state, so a second copy does no harm.
        const isStillImported = (file) =>
          file === core.facadeModuleId || /reflection.(transformed.format|syntax|tokenize)\.js$/.test(file);
        for (const file of core.moduleIds) if (!isStillImported(file)) rmSync(file);
      },
    },
  ],
};
