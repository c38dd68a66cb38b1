import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { fileURLToPath } from 'node:url';

// For CommonJS, tsx takes no source from a hook: it reads the file again. That one read is answered here.

const answers = new Map<string, () => string>();
let installed = false;

/** Makes the next read of a file as UTF-8 give other text. Returns a function that withdraws the offer. */
export function answerNextRead(path: string, text: () => string): () => void {
  if (!installed) install();
  answers.set(path, text);
  return () => answers.delete(path);
}

function takeAnswer(file: unknown, options: unknown): string | undefined {
  if (answers.size === 0 || options !== 'utf8') return undefined;
  const path = file instanceof URL ? fileURLToPath(file) : (file as string);
  const text = answers.get(path);
  answers.delete(path);
  return text?.();
}

function install(): void {
  installed = true;
  fs.readFileSync = new Proxy(fs.readFileSync, {
    apply: (read, self, args: unknown[]): unknown =>
      takeAnswer(args[0], args[1]) ?? Reflect.apply(read, self, args),
  });
  fs.promises.readFile = new Proxy(fs.promises.readFile, {
    apply(read, self, args: unknown[]): unknown {
      const text = takeAnswer(args[0], args[1]);
      return text === undefined ? Reflect.apply(read, self, args) : Promise.resolve(text);
    },
  });
  syncBuiltinESMExports();
}
