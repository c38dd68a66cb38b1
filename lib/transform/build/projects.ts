import { resolve } from 'node:path';
import { Inputs } from '../source/inputs.js';
import { nearestTsconfig, tsconfigAt } from '../configuration/read.js';
import type { Compiler, Configuration } from './compiler.js';

export interface BuiltProject {
  readonly configuration: Configuration;
  readonly tsconfig?: string;
}

const PATH_OPTIONS = ['outDir', 'rootDir', 'declarationDir', 'baseUrl'];

/** The projects that `tsc` builds for a command line. With `--build`, those are also the ones they refer to. */
export function projectsOf(
  compiler: Compiler,
  commandLine: Configuration,
  withReferences: boolean,
): BuiltProject[] {
  const { fileNames, options } = commandLine;
  const overrides = Object.fromEntries(
    Object.entries(options)
      .filter(([, value]) => value !== undefined)
      .map(([name, value]) => [name, PATH_OPTIONS.includes(name) ? resolve(value as string) : value]),
  );
  if (!withReferences && fileNames.length > 0)
    return [{ configuration: { ...commandLine, options: overrides } }];

  const roots =
    fileNames.length > 0
      ? fileNames
      : [options.project ?? nearestTsconfig(process.cwd(), new Inputs()) ?? '.'];
  const pending = new Set(roots.map(tsconfigAt));
  const projects: BuiltProject[] = [];
  for (const tsconfig of pending) {
    const parsed = compiler.parseProject(tsconfig);
    projects.push({ tsconfig, configuration: { ...parsed, options: { ...parsed.options, ...overrides } } });
    if (withReferences) for (const { path } of parsed.projectReferences ?? []) pending.add(tsconfigAt(path));
  }
  return projects;
}
