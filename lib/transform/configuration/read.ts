import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { ancestors } from '../source/files.js';
import type { Inputs } from '../source/inputs.js';
import { readManifest } from '../source/package-layout.js';
import { parseTsconfig } from './parse.js';

/** A tsconfig.json merged with those that it extends. Its paths are absolute, but for the targets of `paths`. */
export interface Tsconfig {
  readonly path: string;
  /** Whether every file that went into it is one that other tools read as tsc does. */
  isPlain: boolean;
  readonly compilerOptions: Record<string, unknown>;
  /** `files`, `include` and `exclude`. */
  readonly lists: Record<string, unknown>;
  /** The folder of the file that has the `paths`. */
  pathsFolder?: string;
  references: string[];
}

export const PATH_OPTIONS = ['baseUrl', 'outDir', 'declarationDir', 'rootDir', 'rootDirs'];

/** A project is named by its file or by its folder. */
export function tsconfigAt(path: string): string {
  return resolve(
    statSync(path, { throwIfNoEntry: false })?.isDirectory() ? join(path, 'tsconfig.json') : path,
  );
}

export function nearestTsconfig(folder: string, inputs: Inputs): string | undefined {
  return [...ancestors(folder)]
    .map((each) => join(each, 'tsconfig.json'))
    .find((path) => inputs.exists(path));
}

/** Applies `change` to a path or to each path of a list, and leaves anything else for tsc to judge. */
export function mapPaths(value: unknown, change: (path: string) => string): unknown {
  if (Array.isArray(value)) return value.map((each) => mapPaths(each, change));
  return typeof value === 'string' ? change(value) : value;
}

/** What a path in one of the files of `tsconfig` means, where it is relative to `folder`. */
export function absoluteIn(tsconfig: string, folder: string, path: string): string {
  return resolve(
    folder,
    path.replaceAll('\\', '/').replace(/^\$\{configDir\}/, () => dirname(tsconfig)),
  );
}

export function readTsconfig(root: string, inputs: Inputs): Tsconfig {
  const merged: Tsconfig = { path: root, isPlain: true, compilerOptions: {}, lists: {}, references: [] };

  function merge(path: string, extenders: readonly string[]): void {
    inputs.add(path);
    const { json, isPlain } = parseTsconfig(path);
    merged.isPlain &&= isPlain;
    for (const name of [json.extends].flat()) {
      // A base that is missing or circular is reported by the tools that are handed the file.
      const base = typeof name === 'string' ? findBase(name.replaceAll('\\', '/'), path, inputs) : undefined;
      if (base !== undefined && !extenders.includes(base)) merge(base, [...extenders, path]);
    }
    const absolute = (each: string): string => absoluteIn(root, dirname(path), each);
    for (const [name, value] of Object.entries(json.compilerOptions ?? {})) {
      merged.compilerOptions[name] = PATH_OPTIONS.includes(name) ? mapPaths(value, absolute) : value;
      if (name === 'paths') merged.pathsFolder = dirname(path);
    }
    for (const name of ['files', 'include', 'exclude']) {
      if (json[name]) merged.lists[name] = mapPaths(json[name], absolute);
    }
    // References are not inherited, and the file that extends comes last.
    merged.references = [json.references as { path?: unknown } | undefined]
      .flat()
      .flatMap((each) => (typeof each?.path === 'string' ? [tsconfigAt(absolute(each.path))] : []))
      .filter((each) => inputs.exists(each));
  }

  merge(root, []);
  return merged;
}

function findBase(name: string, from: string, inputs: Inputs): string | undefined {
  if (/^\.\.?\//.test(name) || isAbsolute(name))
    return [name, `${name}.json`]
      .map((each) => resolve(dirname(from), each))
      .find((path) => inputs.exists(path));

  const installed = (specifier: string): string | undefined => {
    try {
      return createRequire(from).resolve(specifier);
    } catch {
      return undefined;
    }
  };
  const manifest = installed(`${name}/package.json`);
  const named = manifest && readManifest(manifest).tsconfig;
  const candidates = [name, `${name}/${typeof named === 'string' ? named : 'tsconfig.json'}`];
  return candidates.map(installed).find((path) => path?.endsWith('.json'));
}
