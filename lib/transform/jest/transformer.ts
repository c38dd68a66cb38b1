import { applyInsertions, type Insertion } from '../emit/insertions.js';
import { insertionsFor } from '../node/loader.js';
import { hash } from '../source/cache-folder.js';
import { isTransformable, withoutByteOrderMark } from '../source/files.js';
import { loadTransformer, type Processed, type Transformer, type TransformOptions } from './inner.js';
import { SourceMapper } from './source-map.js';

/** The options of `scopewire/jest`. */
export interface Options {
  /** What removes the types: a name, or a name and its options, as in Jest's `transform`. By default, `'babel-jest'`. */
  readonly transformer?: string | readonly [name: string, options: object];
}

/** One file's trip through the inner transformer. */
interface Job {
  readonly inner: Transformer;
  readonly options: TransformOptions;
  /** The texts to process, in turn. The result is that of the first. */
  readonly texts: readonly string[];
  finish(processed: Processed): Processed;
  cacheKey(innerKey: string | undefined): string;
}

const NO_CHECK = '// @ts-nocheck\n';

export function createTransformer(options?: Options): Required<Transformer> {
  const [name, innerOptions] = readOptions(options ?? {});
  let inner: Transformer | undefined;

  function prepare(source: string, path: string, given: TransformOptions): Job {
    const text = withoutByteOrderMark(source);
    const insertions = insertionsIn(text, path, given);
    const options = { ...given, transformerConfig: innerOptions };
    const unchanged: Job = {
      inner: (inner ??= loadTransformer(name, innerOptions, given.config.rootDir)),
      options,
      texts: [source],
      finish: (processed) => processed,
      cacheKey: (key) =>
        hash(JSON.stringify([key, path, source, insertions, given.instrument, given.configString])),
    };
    if (insertions.length === 0) return unchanged;

    const transformed = applyInsertions(text, insertions);
    const mapper = new SourceMapper(text, insertions);
    // Its counters will have places in the transformed text, so it needs the map beforehand.
    if (inner.canInstrument) return { ...unchanged, texts: [mapper.annotate(transformed, path)] };
    // ts-jest checks types too. It should judge what the user wrote, and show those lines.
    const checksTypes = /\bts-jest\b/.test(name);
    return {
      ...unchanged,
      texts: checksTypes ? [NO_CHECK + transformed.replace(/^#!/, '//'), source] : [transformed],
      finish: (processed) => mapper.correct(processed, checksTypes ? 1 : 0),
    };
  }

  return {
    // Jest asks only after a file has been processed.
    get canInstrument() {
      return inner?.canInstrument === true;
    },
    getCacheKey(source, path, given) {
      const job = prepare(source, path, given);
      return job.cacheKey(job.inner.getCacheKey?.(source, path, job.options));
    },
    async getCacheKeyAsync(source, path, given) {
      const job = prepare(source, path, given);
      const step = job.inner.getCacheKeyAsync ? 'getCacheKeyAsync' : 'getCacheKey';
      return job.cacheKey(await job.inner[step]?.(source, path, job.options));
    },
    process(source, path, given) {
      const job = prepare(source, path, given);
      return job.finish(job.texts.map((text) => job.inner.process(text, path, job.options))[0]!);
    },
    async processAsync(source, path, given) {
      const job = prepare(source, path, given);
      const step = job.inner.processAsync ? 'processAsync' : 'process';
      const results: Processed[] = [];
      for (const text of job.texts) results.push(await job.inner[step]!(text, path, job.options));
      return job.finish(results[0]!);
    },
  };
}

function insertionsIn(
  text: string,
  path: string,
  { supportsStaticESM }: TransformOptions,
): readonly Insertion[] {
  if (!isTransformable(path)) return [];
  const loader = supportsStaticESM ? 'import' : 'require';
  return insertionsFor(path, text, { loader, lazyImports: 'all', avoidStaticFields: true });
}

function readOptions({ transformer = 'babel-jest', ...others }: Options): [name: string, options: object] {
  const [name, options = {}] = [transformer].flat();
  const [unknown] = Object.keys(others);
  if (unknown === undefined && typeof name === 'string' && typeof options === 'object')
    return [name, options];
  throw new TypeError(
    `scopewire/jest ${unknown === undefined ? 'was given no name of a transformer' : `has no option ${unknown}`}. ` +
      "Write { transformer: 'ts-jest' }, or with that transformer's options, { transformer: ['ts-jest', { … }] }.",
  );
}
