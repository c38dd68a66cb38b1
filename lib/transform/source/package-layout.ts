import { dirname, join, resolve, sep } from 'node:path';
import { isInstalledFile, isTypeScriptSource, portablePath, readText, withoutExtension } from './files.js';
import { Inputs } from './inputs.js';

export interface Manifest {
  readonly name?: unknown;
  readonly [field: string]: unknown;
}

const SOURCE_EXTENSIONS = ['.ts', '.tsx', '.mts', '.cts'];
const SOURCE_FOLDERS = ['src', 'source', 'lib', '.'];

export function readManifest(path: string): Manifest {
  try {
    return (JSON.parse(readText(path)) as Manifest | null) ?? {};
  } catch (cause) {
    throw new SyntaxError(`${path} is not valid JSON: ${(cause as Error).message}`, { cause });
  }
}

/**
 * Names a package's modules so that `src/clock.ts`, seen from inside, and `dist/clock.d.ts`, seen
 * from outside, agree: each is named from the folder that holds the package's entry on its own side.
 */
export class PackageLayout {
  readonly name: string;
  readonly inputs = new Inputs();
  /** The folders of the published entry: several when it is built for ESM and for CommonJS. */
  readonly #entryFolders: readonly string[];
  readonly #sourceFolder: string | undefined;

  constructor(
    readonly root: string,
    manifest: Manifest,
  ) {
    const name = typeof manifest.name === 'string' ? manifest.name : '';
    this.name = name.replace(/^@types\/(.+)__/, '@$1/').replace(/^@types\//, '');
    const entries = entriesOf(manifest).map((entry) => resolve(root, entry));
    this.#entryFolders = [...new Set(entries.map((entry) => dirname(entry.replace(/\*.*/, '*'))))];
    this.#sourceFolder = isInstalledFile(root + sep) ? undefined : this.#findSourceFolder(entries);
  }

  /** The module's name in type ids, such as `shop/orders/order`. */
  moduleId(path: string, inputs: Inputs): string {
    const folder = this.#entryFolderOf(path);
    const base = isTypeScriptSource(path)
      ? (this.#sourceFolder ?? folder ?? this.root)
      : (folder ?? this.#sourceFolder ?? this.#entryFolders[0] ?? this.root);
    const stem = withoutExtension(path);
    const hasTwin =
      isTypeScriptSource(path) && !path.endsWith('.ts') && this.#sourceAt(stem, inputs) !== path;
    const module = portablePath(base, hasTwin ? path : stem);
    return this.name ? `${this.name}/${module}` : module;
  }

  /** In a workspace, the source that a built file was made from. */
  sourceOf(path: string, inputs: Inputs): string | undefined {
    const folder = this.#entryFolderOf(path);
    if (!this.#sourceFolder || !folder || isTypeScriptSource(path)) return undefined;
    return this.#sourceAt(join(this.#sourceFolder, portablePath(folder, withoutExtension(path))), inputs);
  }

  #entryFolderOf(path: string): string | undefined {
    return this.#entryFolders
      .filter((folder) => path.startsWith(folder + sep))
      .sort((a, b) => b.length - a.length)[0];
  }

  #sourceAt(stem: string, inputs: Inputs): string | undefined {
    return SOURCE_EXTENSIONS.map((extension) => stem + extension).find((path) => inputs.exists(path));
  }

  /** Finds `src/index.ts` for `dist/esm/index.js`, by trying each tail of the path in each usual folder. */
  #findSourceFolder(entries: readonly string[]): string | undefined {
    for (const entry of entries) {
      const parts = portablePath(this.root, withoutExtension(entry)).split('/');
      if (entry.includes('*'))
        return join(this.root, isTypeScriptSource(entry) ? dirname(parts.join('/')) : 'src');
      for (let skipped = 0; skipped < parts.length; skipped++) {
        for (const folder of SOURCE_FOLDERS) {
          const source = this.#sourceAt(join(this.root, folder, ...parts.slice(skipped)), this.inputs);
          if (source) return dirname(source);
        }
      }
    }
    return undefined;
  }
}

/** The files that the package's main entry stands for under any condition, or those of its first subpath. */
function entriesOf({ exports, types, typings, module, main }: Manifest): string[] {
  const subpaths = Object.entries(exports ?? {}).filter(
    ([key]) => key[0] === '.' && key !== './package.json',
  );
  const entry = (subpaths.find(([key]) => key === '.') ?? subpaths[0])?.[1] ?? exports;
  return stringsIn([entry, types, typings, module, main]).filter((path) => !path.endsWith('.json'));
}

function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}
