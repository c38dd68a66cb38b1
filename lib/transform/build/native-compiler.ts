import type { Compiler, Configuration, EmittedFile } from './compiler.js';

type Sync = typeof import('typescript/sync');
type Files = typeof import('typescript/fs');

/** TypeScript 7, which runs in a process of its own and asks this one for each file. */
export function nativeCompiler(load: (specifier: string) => unknown): Compiler {
  const { API } = load('typescript/sync') as Sync;
  const { serverFS } = load('typescript/fs') as Files;
  const useOS: typeof serverFS.useOS = serverFS.useOS;
  const replaced = new Set<string>();
  let replace: ((path: string) => string | undefined) | undefined;
  const api = new API({
    cwd: process.cwd(),
    fs: {
      readFile(path): string | typeof useOS {
        const text = replace?.(path);
        if (text !== undefined) replaced.add(path);
        return text ?? useOS;
      },
      directoryExists: useOS,
      fileExists: useOS,
      getAccessibleEntries: useOS,
      realpath: useOS,
      stat: useOS,
      writeFile: useOS,
      removeFile: useOS,
    },
  });

  return {
    parseCommandLine: (args) => api.parseCommandLine(args) as Configuration,
    parseProject: (path) => api.parseConfigFile(path) as Configuration,
    emit({ fileNames, options, projectReferences }, replacer) {
      replace = replacer;
      replaced.clear();
      const program = api.createProgram(fileNames, options as never, { projectReferences });
      const { outputFiles } = program.getJavaScriptEmit([...replaced]);
      const emitted: EmittedFile[] = [];
      for (const [path, { text, sourceFileName }] of outputFiles) {
        const source =
          sourceFileName ?? outputFiles.get(path.replace(/\.map$/, '') as typeof path)?.sourceFileName;
        if (source) emitted.push({ path, text, source });
      }
      program.dispose();
      return emitted;
    },
    close: () => api.close(),
  };
}
