import { fork } from 'node:child_process';
import { basename } from 'node:path';

/**
 * Starts `file` in a new process and waits for the value that it passes to `report`.
 * `options` are those of `fork`, such as `execPath`, `execArgv` and `env`.
 */
export async function startChild(file, args = [], options = {}) {
  const child = fork(file, args, { execArgv: [], ...options });
  const name = [basename(String(file)), ...args].join(' ');
  const ended = new Promise((resolve) => child.once('close', (code, signal) => resolve(signal ?? code)));
  const value = await new Promise((resolve, reject) => {
    child.once('message', resolve).once('error', reject);
    void ended.then((status) => reject(new Error(`${name} ended with ${status} before it reported.`)));
  });
  return {
    value,
    async finished() {
      const status = await ended;
      if (status !== 0) throw new Error(`${name} ended with ${status}.`);
    },
    async stop() {
      child.kill();
      await ended;
    },
  };
}

/** Runs `file` to its end in a new process, and returns the value that it reported. */
export async function runChild(file, args, options) {
  const child = await startChild(file, args, options);
  await child.finished();
  return child.value;
}

/** Hands a result to the parent, or prints it when the file was started by hand. */
export function report(value) {
  if (process.send) process.send(value);
  else console.log(value);
}
