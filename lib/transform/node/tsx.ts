import { resolve } from 'node:path';
import { Inputs } from '../source/inputs.js';
import { plainTsconfig } from '../configuration/plain-copy.js';
import { nearestTsconfig, readTsconfig } from '../configuration/read.js';

export interface Tsx {
  registerCommonJs(): void;
  registerEsm(): void;
}

/** Loads tsx, set to the project's tsconfig.json. `isTransformed` says whether the type transform will run before it. */
export async function loadTsx(isTransformed: boolean): Promise<Tsx> {
  const [esm, commonjs] = await Promise.all([import('tsx/esm/api'), import('tsx/cjs/api')]);
  const { env } = process;
  const named = env.TSX_TSCONFIG_PATH;
  const inputs = new Inputs();
  const path = named ? resolve(named) : nearestTsconfig(process.cwd(), inputs);
  const read = path === undefined ? undefined : readTsconfig(path, inputs);
  if (read?.compilerOptions.emitDecoratorMetadata === true) warnOfLostMetadata(read.path, isTransformed);
  const tsconfig = read && plainTsconfig(read, inputs);
  return {
    registerEsm: () => void esm.register({ tsconfig }),
    registerCommonJs() {
      // This half of tsx takes the path only from the environment, which child processes should not inherit.
      if (tsconfig !== undefined) env.TSX_TSCONFIG_PATH = tsconfig;
      try {
        commonjs.register();
      } finally {
        if (named === undefined) delete env.TSX_TSCONFIG_PATH;
        else env.TSX_TSCONFIG_PATH = named;
      }
    },
  };
}

function warnOfLostMetadata(tsconfig: string, isTransformed: boolean): void {
  const effect = isTransformed
    ? 'The type transform wires constructors without it, but other code that reads it will find none.'
    : 'A class that is wired by it will seem to have no dependencies. The type transform can stand in for it: ' +
      'npm install --save-dev oxc-parser oxc-resolver, and leave out --no-transform.';
  process.emitWarning(
    `${tsconfig} sets emitDecoratorMetadata, but TypeScript is loaded here through tsx, which writes no such ` +
      `metadata. ${effect} To see exactly what the compiled application sees, run tsc, and give the same command ` +
      'the .js file that it wrote.',
    { code: 'SCOPEWIRE_NO_DECORATOR_METADATA' },
  );
}
