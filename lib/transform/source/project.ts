import { dirname, join } from 'node:path';
import type { ResolverFactory } from 'oxc-resolver';
import { loadPeer } from '../peers.js';
import { ABSENT, ancestors, isInstalledFile, readText } from './files.js';
import { Inputs } from './inputs.js';
import { PackageLayout, readManifest } from './package-layout.js';
import { SourceModule } from './source-module.js';

const CONDITIONS = ['types', 'node', 'import', 'require'];
const READABLE = /\.[cm]?[jt]sx?$/;

interface Remembered<T> {
  readonly value: T;
  readonly inputs: Inputs;
}

/** Reads, parses and resolves files for the transform, each once. Every answer adds what it rests on to `inputs`. */
export class Project {
  readonly #resolver: ResolverFactory;
  /** For installed packages, whose own tsconfig.json says nothing about what they published. */
  readonly #plainResolver: ResolverFactory;
  readonly #modules = new Map<string, { print: string; module: SourceModule }>();
  readonly #packages = new Map<string, Remembered<PackageLayout>>();
  readonly #layouts = new Map<string, PackageLayout>();
  readonly #configurations = new Map<string, Inputs>();

  /** Without `tsconfig`, each file's `paths` come from the nearest tsconfig.json. */
  constructor(tsconfig?: string) {
    const { ResolverFactory } = loadPeer<typeof import('oxc-resolver')>('oxc-resolver');
    this.#resolver = new ResolverFactory({
      conditionNames: CONDITIONS,
      tsconfig: tsconfig === undefined ? 'auto' : { configFile: tsconfig, references: 'auto' },
    });
    this.#plainResolver = new ResolverFactory({ conditionNames: CONDITIONS });
  }

  /** Forgets where things are, for when files may have moved. Parsed files are checked as they are used. */
  refresh(): void {
    this.#resolver.clearCache();
    this.#plainResolver.clearCache();
    this.#packages.clear();
    this.#layouts.clear();
    this.#configurations.clear();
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
    if (!installed) inputs.include(this.#configurationOf(importer));
    const { path } = (installed ? this.#plainResolver : this.#resolver).resolveDtsSync(importer, specifier);
    if (path === undefined) inputs.complete = false;
    if (path === undefined || !READABLE.test(path)) return undefined;
    // A new clock.ts would take over from clock/index.ts.
    if (!installed && /[\\/]index\.\w+$/.test(path)) inputs.add(`${dirname(path)}.ts`);
    return this.#read(this.packageOf(path, inputs).sourceOf(path, inputs) ?? path, inputs);
  }

  packageOf(path: string, inputs: Inputs): PackageLayout {
    const folder = dirname(path);
    let found = this.#packages.get(folder);
    if (!found) this.#packages.set(folder, (found = this.#findPackage(folder)));
    inputs.include(found.inputs);
    return found.value;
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
  #findPackage(start: string): Remembered<PackageLayout> {
    const inputs = new Inputs();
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
    return { value: layout, inputs };
  }

  #configurationOf(importer: string): Inputs {
    const start = dirname(importer);
    let inputs = this.#configurations.get(start);
    if (inputs) return inputs;
    inputs = new Inputs();
    for (const folder of ancestors(start)) if (inputs.exists(join(folder, 'tsconfig.json'))) break;
    for (const path of this.#resolver.findTsconfigSync(importer)?.tsconfigFilePaths ?? []) inputs.add(path);
    this.#configurations.set(start, inputs);
    return inputs;
  }
}
