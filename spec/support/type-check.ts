import { runIn } from './packed.js';

export function tsconfig(compilerOptions: object = {}, rest: object = {}) {
  const usual = { target: 'es2022', module: 'nodenext', strict: true, types: [] };
  return JSON.stringify({ compilerOptions: { ...usual, ...compilerOptions }, ...rest });
}

/** The compiler's messages for a project, each with its continuation lines. `compiler` is another TypeScript's folder. */
export async function compile(dir: string, args: string[] = [], compiler?: string) {
  const flags = ['--pretty', 'false', ...args];
  const { code, stdout, stderr } = await (compiler
    ? runIn(dir, process.execPath, [`${compiler}/bin/tsc`, ...flags])
    : runIn(dir, 'tsc', flags));
  if (code !== 0 && !/error TS\d+/.test(stdout))
    throw new Error(`tsc ended with ${code}:\n${stdout}${stderr}`);
  return stdout
    .trimEnd()
    .split(/\n(?=\S)/)
    .filter(Boolean);
}
