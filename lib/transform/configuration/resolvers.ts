import { dirname } from 'node:path';
import type { NapiResolveOptions, ResolverFactory } from 'oxc-resolver';
import { loadPeer } from '../peers.js';
import { isInstalledFile } from '../source/files.js';
import { type Inputs, Memo } from '../source/inputs.js';
import { plainTsconfig } from './plain-copy.js';
import { nearestTsconfig, readTsconfig, tsconfigAt } from './read.js';

function createResolver(tsconfig?: NapiResolveOptions['tsconfig']): ResolverFactory {
  const { ResolverFactory } = loadPeer<typeof import('oxc-resolver')>('oxc-resolver');
  return new ResolverFactory({ conditionNames: ['types', 'node', 'import', 'require'], tsconfig });
}

/** Chooses, for each file, a resolver that knows the `paths` of that file's tsconfig.json. */
export class Resolvers {
  readonly #named: string | undefined;
  /** Finds each file's tsconfig.json by itself. */
  readonly #automatic = createResolver('auto');
  /** For installed packages, whose own tsconfig.json says nothing about what they published. */
  readonly #bare = createResolver();
  readonly #byTsconfig = new Map<string, ResolverFactory>();
  /** The plain form of each tsconfig.json. */
  readonly #plainForms = new Memo<string>();
  /** The tsconfig.json to hand to the resolver for a folder's files, where it cannot be left to find one. */
  readonly #byFolder = new Memo<string | undefined>();

  /** With `tsconfig`, that one serves every file. */
  constructor(tsconfig?: string) {
    this.#named = tsconfig && tsconfigAt(tsconfig);
  }

  refresh(): void {
    this.#automatic.clearCache();
    this.#bare.clearCache();
    for (const known of [this.#byTsconfig, this.#plainForms, this.#byFolder]) known.clear();
  }

  /** Adds the files that the choice rests on to `inputs`. */
  forFile(file: string, inputs: Inputs): ResolverFactory {
    if (isInstalledFile(file)) return this.#bare;
    const tsconfig = this.#byFolder.get(dirname(file), inputs, (read) => this.#choose(file, read));
    if (tsconfig === undefined) return this.#automatic;
    // Given a tsconfig.json, the resolver finds which of its references has the file, but does not resolve types by it.
    return this.#resolverOf(
      this.#resolverOf(tsconfig).findTsconfigSync(file)?.tsconfigFilePaths[0] ?? tsconfig,
    );
  }

  #choose(file: string, inputs: Inputs): string | undefined {
    const path = this.#named ?? nearestTsconfig(dirname(file), inputs);
    const plain =
      path && this.#plainForms.get(path, inputs, (read) => plainTsconfig(readTsconfig(path, read), read));
    if (this.#named !== undefined || plain !== path) return plain;
    for (const each of this.#automatic.findTsconfigSync(file)?.tsconfigFilePaths ?? []) inputs.add(each);
    return undefined;
  }

  #resolverOf(configFile: string): ResolverFactory {
    let resolver = this.#byTsconfig.get(configFile);
    if (!resolver)
      this.#byTsconfig.set(configFile, (resolver = createResolver({ configFile, references: 'auto' })));
    return resolver;
  }
}
