import type { Compiler, Configuration, EmittedFile } from './compiler.js';

interface SourceFile {
  readonly fileName: string;
}

interface Host {
  readFile: (path: string) => string | undefined;
}

type Write = (path: string, text: string, withMark: boolean) => void;

/** The part of TypeScript 5's and 6's API that is used here. */
export interface ClassicTypeScript {
  readonly sys: object;
  parseCommandLine(args: readonly string[]): Configuration;
  getParsedCommandLineOfConfigFile(path: string, overrides: undefined, host: object): Configuration;
  createCompilerHost(options: object): Host;
  createProgram(settings: {
    rootNames: readonly string[];
    options: object;
    projectReferences: unknown;
    host: Host;
  }): {
    getSourceFiles(): readonly SourceFile[];
    emit(file: SourceFile, write: Write): unknown;
  };
}

export function classicCompiler(ts: ClassicTypeScript): Compiler {
  return {
    parseCommandLine: (args) => ts.parseCommandLine(args),
    parseProject: (path) =>
      ts.getParsedCommandLineOfConfigFile(path, undefined, {
        ...ts.sys,
        onUnRecoverableConfigFileDiagnostic() {},
      }),
    emit({ fileNames: rootNames, options, projectReferences }, replace) {
      const host = ts.createCompilerHost(options);
      const { readFile } = host;
      const replaced = new Set<string>();
      host.readFile = (path) => {
        const text = replace(path);
        if (text !== undefined) replaced.add(path);
        return text ?? readFile(path);
      };
      const program = ts.createProgram({
        rootNames,
        options: { ...options, noCheck: true },
        projectReferences,
        host,
      });
      const emitted: EmittedFile[] = [];
      for (const file of program.getSourceFiles().filter(({ fileName }) => replaced.has(fileName))) {
        program.emit(file, (path, text, withMark) => {
          if (/\.[cm]?jsx?(?:\.map)?$/.test(path))
            emitted.push({ path, text: (withMark ? '\uFEFF' : '') + text, source: file.fileName });
        });
      }
      return emitted;
    },
    close() {},
  };
}
