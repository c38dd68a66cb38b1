import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { classicCompiler, type ClassicTypeScript } from './classic-compiler.js';
import type { Compiler } from './compiler.js';
import { nativeCompiler } from './native-compiler.js';

/** The project's own TypeScript, of whatever version. */
export class InstalledTypeScript {
  readonly #require = createRequire(join(process.cwd(), 'package.json'));
  readonly #manifestPath: string;
  readonly #manifest: { version: string; bin: { tsc: string }; exports?: Record<string, unknown> };

  constructor() {
    try {
      this.#manifestPath = this.#require.resolve('typescript/package.json');
    } catch (cause) {
      throw new Error('scopewire build needs typescript. Run:\n  npm install --save-dev typescript', {
        cause,
      });
    }
    this.#manifest = this.#require(this.#manifestPath) as never;
  }

  /** Runs `tsc` on this terminal and returns its exit code. */
  async run(args: readonly string[]): Promise<number> {
    const tsc = join(dirname(this.#manifestPath), this.#manifest.bin.tsc);
    const [code] = (await once(spawn(process.execPath, [tsc, ...args], { stdio: 'inherit' }), 'exit')) as [
      number | null,
    ];
    return code ?? 1;
  }

  openCompiler(): Compiler {
    const { version, exports } = this.#manifest;
    if (Number.parseInt(version) < 7)
      return classicCompiler(this.#require('typescript') as ClassicTypeScript);
    if (exports?.['./sync']) return nativeCompiler(this.#require);
    throw new Error(
      `TypeScript ${version} has no API to compile with, which came in 7.1. Run:\n  npm install --save-dev typescript@latest`,
    );
  }
}
