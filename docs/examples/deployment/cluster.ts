import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

export interface Started {
  readonly url: string;
  readonly port: string;
  readonly process: ChildProcess;
  /** Its exit code, or null if a signal ended it. */
  readonly exited: Promise<number | null>;
}

/** Runs the example's servers as processes on free ports, telling each where the earlier ones are. */
export class Cluster {
  readonly #directory: string;
  readonly #env: NodeJS.ProcessEnv;
  readonly #running: Pick<Started, 'process' | 'exited'>[] = [];

  constructor(directory: string, env: Record<string, string>) {
    this.#directory = directory;
    this.#env = { ...process.env, ...env };
  }

  async payments(): Promise<Started> {
    const started = await this.#start(['--import', 'tsx', 'payment-provider.ts'], 'PAYMENTS_PORT');
    this.#env.PAYMENTS_URL = started.url;
    return started;
  }

  /** `scopewire serve <files> --app app.ts --server <server>` */
  serve(server: string, portVariable: string, files = ['deploy.yaml'], env = {}): Promise<Started> {
    const manifest = createRequire(join(this.#directory, 'app.ts')).resolve('scopewire/package.json');
    const command = join(dirname(manifest), 'dist/cli/main.js');
    return this.#start(
      [command, 'serve', ...files, '--app', 'app.ts', '--server', server],
      portVariable,
      env,
    );
  }

  /** Callers first, so that they can finish what they have. */
  async stop(): Promise<void> {
    for (const { process, exited } of this.#running.splice(0).reverse()) {
      process.kill('SIGTERM');
      await exited;
    }
  }

  async #start(args: string[], portVariable: string, env = {}): Promise<Started> {
    const child = spawn(process.execPath, args, {
      cwd: this.#directory,
      env: { ...this.#env, ...env, [portVariable]: '0' },
    });
    const exited = once(child, 'close').then(([code]) => code as number | null);
    this.#running.push({ process: child, exited });

    let output = '';
    const port = await new Promise<string>((resolve, reject) => {
      child.stderr.on('data', (chunk) => (output += chunk));
      child.stdout.on('data', (chunk) => {
        const found = /port (\d+)\D/.exec((output += chunk));
        if (found) resolve(found[1]!);
      });
      exited.then(() => reject(new Error(`${args.join(' ')} ended before it listened:\n${output}`)), reject);
    });
    this.#env[portVariable] = port;
    return { url: `http://127.0.0.1:${port}`, port, process: child, exited };
  }
}
