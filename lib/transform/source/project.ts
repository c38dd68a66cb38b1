import { dirname, join } from 'node:path';
import { Resolvers } from '../configuration/resolvers.js';
import { ABSENT, ancestors, isInstalledFile, readText } from './files.js';
import { type Inputs, Memo } from './inputs.js';
import { PackageLayout, readManifest } from './package-layout.js';
import { SourceModule } from './source-module.js';

const READABLE = /\.[cm]?[jt]sx?$/;

/** Reads, parses and resolves files for the transform, each once. Every answer adds what it rests on to `inputs`. */
export class Project {
  readonly #resolvers: Resolvers;
  readonly #modules = new Map<string, { print: string; module: SourceModule }>();
  readonly #packages = new Memo<PackageLayout>();
  readonly #layouts = new Map<string, PackageLayout>();

  /** Without `tsconfig`, each file's `paths` come from the nearest tsconfig.json. */
  constructor(tsconfig?: string) {
    this.#resolvers = new Resolvers(tsconfig);
  }

  /** Forgets where things are, for when files may have moved. Parsed files are checked as they are used. */
  refresh(): void {
    this.#packages.clear();
    this.#layouts.clear();
    this.#resolvers.refresh();
  }

  /** A file as its caller read it, parsed only if that text is new. */
  moduleWithText(path: string, text: string): SourceModule {
    const known = this.#modules.get(path)?.module;
    if (known?.text === text && !known.isTrimmed) return known;
    const module = new SourceModule(path, text);
    this.#modules.set(path, { print: ABSENT, module });
    return module;
  }

  /** The module that an import leads to, as TypeScript sees it. */
  imported(importer: string, specifier: string, inputs: Inputs): SourceModule | undefined {
    const installed = isInstalledFile(importer);
    const { path } = this.#resolvers.forFile(importer, inputs).resolveDtsSync(importer, specifier);
    if (path === undefined) inputs.complete = false;
    if (path === undefined || !READABLE.test(path)) return undefined;
    // A new clock.ts would take over from clock/index.ts.
    if (!installed && /[\\/]index\.\w+$/.test(path)) inputs.add(`${dirname(path)}.ts`);
    return this.#read(this.packageOf(path, inputs).sourceOf(path, inputs) ?? path, inputs);
  }

  packageOf(path: string, inputs: Inputs): PackageLayout {
    const folder = dirname(path);
    return this.#packages.get(folder, inputs, (read) => this.#findPackage(folder, read));
  }

  #read(path: string, inputs: Inputs): SourceModule | undefined {
    const print = inputs.add(path);
    if (print === ABSENT) return undefined;
    const known = this.#modules.get(path);
    if (known?.print === print) return known.module;
    const text = readText(path);
    const module = known?.module.text === text ? known.module : new SourceModule(path, text);
    this.#modules.set(path, { print, module });
    return module;
  }

  /** The nearest package with a name: a nameless package.json often only sets `type` for a folder. */
  #findPackage(start: string, inputs: Inputs): PackageLayout {
    let root: string | undefined;
    for (const folder of ancestors(start)) {
      const path = join(folder, 'package.json');
      if (!inputs.exists(path)) continue;
      root ??= folder;
      if (typeof readManifest(path).name !== 'string') continue;
      root = folder;
      break;
    }
    root ??= process.cwd();
    let layout = this.#layouts.get(root);
    if (!layout) {
      const path = join(root, 'package.json');
      layout = new PackageLayout(root, inputs.exists(path) ? readManifest(path) : {});
      this.#layouts.set(root, layout);
    }
    inputs.include(layout.inputs);
    return layout;
  }
}
