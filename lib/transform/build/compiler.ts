/** The compiler options that decide how the transformed files are written. TypeScript's enums are numbers. */
export interface CompilerOptions {
  readonly project?: string;
  readonly target?: number;
  readonly jsx?: number;
  readonly noEmit?: boolean;
  readonly noEmitOnError?: boolean;
  readonly emitDeclarationOnly?: boolean;
}

/** A command line or a tsconfig.json, as TypeScript understood it. */
export interface Configuration {
  readonly options: CompilerOptions;
  readonly fileNames: readonly string[];
  readonly projectReferences?: readonly { readonly path: string }[] | undefined;
  readonly errors: readonly unknown[];
}

export interface EmittedFile {
  readonly path: string;
  readonly text: string;
  readonly source: string;
}

/** The little that `scopewire build` needs of TypeScript's API, which differs wholly between 6 and 7. */
export interface Compiler {
  parseCommandLine(args: readonly string[]): Configuration;
  parseProject(path: string): Configuration;
  /** The JavaScript and source maps of the files for which `replace` gives other text. */
  emit(configuration: Configuration, replace: (path: string) => string | undefined): EmittedFile[];
  close(): void;
}
