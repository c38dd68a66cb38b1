import { createRequire } from 'node:module';
import { join } from 'node:path';

/** The part of Jest's transformer interface that is used here. */
export interface TransformOptions {
  readonly config: { readonly rootDir: string };
  readonly configString: string;
  readonly instrument: boolean;
  readonly supportsStaticESM?: boolean;
  readonly transformerConfig?: unknown;
}

export interface Processed {
  readonly code: string;
  readonly map?: object | string | null;
}

type Step<Result> = (text: string, path: string, options: TransformOptions) => Result;

export interface Transformer {
  /** Whether it adds the coverage counters itself. Otherwise Jest adds them to its output. */
  readonly canInstrument?: boolean;
  readonly process: Step<Processed>;
  readonly processAsync?: Step<Promise<Processed>>;
  readonly getCacheKey?: Step<string>;
  readonly getCacheKeyAsync?: Step<Promise<string>>;
}

type Exported = Partial<Transformer> & {
  default?: Exported;
  createTransformer?(options: object): Transformer;
};

/** Loads the transformer that removes the types, from the project's root as Jest itself would. */
export function loadTransformer(name: string, options: object, rootDir: string): Transformer {
  const require = createRequire(join(rootDir, 'package.json'));
  let path: string;
  try {
    path = require.resolve(name.replace('<rootDir>', () => rootDir));
  } catch (cause) {
    throw new Error(
      `scopewire/jest cannot find the transformer ${name} from ${rootDir}. Install it, or name another, as in ` +
        "['scopewire/jest', { transformer: 'ts-jest' }].",
      { cause },
    );
  }
  const loaded = require(path) as Exported;
  const exported = loaded.default ?? loaded;
  const transformer = exported.createTransformer?.(options) ?? exported;
  if (typeof transformer.process === 'function') return transformer as Transformer;
  throw new Error(
    `scopewire/jest needs a Jest transformer that has a process method at once, and ${name} is not one.`,
  );
}
