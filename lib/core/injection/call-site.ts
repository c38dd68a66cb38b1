import type { ResolverSource } from '../building/host.js';
import type { Resolver } from '../building/resolver.js';
import { isFleeting } from '../keys/derived-key.js';
import type { Key } from '../keys/key.js';
import type { Callable } from '../reflection/callable.js';

/** Keeps functions that compute their keys, or are made from text, from growing these without end. */
const MAX_KEYS = 1000;
const MAX_SITES = 10_000;

/** What one injected function has asked a container for: a cache for its calls, and its entry in the graph. */
export class CallSite {
  name: string;
  readonly asked = new Set<Key>();
  /** A function of this source that was given to `resolve`, so that its markers can be checked before a call. */
  example: WeakRef<Callable> | undefined = undefined;
  /** Its own scope has been reported to commit apart from its caller's. */
  hasWarned = false;
  readonly #source: ResolverSource;
  #version = -1;
  #keys: Key[] = [];
  #resolvers: Resolver[] = [];

  constructor(source: ResolverSource, name: string) {
    this.#source = source;
    this.name = name || '(anonymous function)';
  }

  /** The resolver for the function's n-th dependency, if that had this key last time. */
  known(index: number, key: Key): Resolver | undefined {
    return this.#keys[index] === key && this.#version === this.#source.version
      ? this.#resolvers[index]
      : undefined;
  }

  resolverAt(index: number, key: Key): Resolver {
    return this.known(index, key) ?? this.#learn(index, key);
  }

  /** The result of `injected` may have been given a name since it was made. */
  setExample(callable: Callable, name: string): void {
    this.example = new WeakRef(callable);
    if (callable.name === '' && name) this.name = name;
  }

  note(key: Key): void {
    if (this.asked.size < MAX_KEYS && !isFleeting(key)) this.asked.add(key);
  }

  #learn(index: number, key: Key): Resolver {
    const resolver = this.#source.forKey(key);
    if (key === undefined || isFleeting(key)) return resolver;
    if (this.#version !== this.#source.version) [this.#keys, this.#resolvers] = [[], []];
    this.#version = this.#source.version;
    this.#keys[index] = key;
    this.#resolvers[index] = resolver;
    this.note(key);
    return resolver;
  }
}

/** A container's call sites. Closures made from one piece of source share one. */
export class CallSites {
  readonly bySource = new Map<string, CallSite>();
  readonly #source: ResolverSource;

  constructor(source: ResolverSource) {
    this.#source = source;
  }

  of({ source, name, keys }: Callable): CallSite {
    let site = this.bySource.get(source);
    if (site === undefined) {
      if (this.bySource.size >= MAX_SITES) this.bySource.clear();
      this.bySource.set(source, (site = new CallSite(this.#source, name)));
    }
    // Functions of one text may differ in their lists, as those from a function that makes handlers do.
    if (keys !== undefined) for (const key of keys) site.note(key);
    return site;
  }
}
