import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { request } from './graphs.js';

/** How often each provider that is not a singleton is built when each of `entries` is asked for once. */
function constructions(entries) {
  const counts = new Map();
  for (const entry of entries) {
    const inScope = new Set();
    const visit = (provider) => {
      if (provider === request || provider.lifetime === 'singleton' || inScope.has(provider)) return;
      if (provider.lifetime === 'scoped') inScope.add(provider);
      counts.set(provider, (counts.get(provider) ?? 0) + 1);
      provider.needs.forEach(visit);
    };
    visit(entry);
  }
  return counts;
}

/** Runs a program in whole passes over its entries, and holds it to the work that its graph describes. */
export class VerifiedProgram {
  #graph;
  #program;
  #passes = 1;
  #singletons = new Map();
  #seen = new WeakSet();

  constructor(graph, program) {
    this.#graph = graph;
    this.#program = program;
  }

  run(count) {
    this.#passes += count / this.#graph.entries.length;
    return this.#program.run(count);
  }

  async verify() {
    for (let pass = 0; pass < 2; pass++) {
      await this.run(this.#graph.entries.length);
      this.#graph.entries.forEach((entry, id) => this.#verifyIdentities(entry, id));
    }
    if (this.#graph.providers.some((provider) => provider.disposable)) await this.#verifyDisposerIsAwaited();
    this.#verifyCounts();
  }

  #verifyIdentities(entry, id) {
    const inScope = new Map();
    const visit = (provider, instance) => {
      if (provider === request) return assert.deepEqual(instance, { id }, 'A scope has the wrong request.');
      const { type, lifetime, needs } = provider;
      assert.equal(`${instance?.model?.name ?? ''}${instance?.constructor.name}`, type);
      const cache = { singleton: this.#singletons, scoped: inScope }[lifetime];
      if (cache?.has(provider)) return assert.ok(cache.get(provider) === instance, `${type} is not shared.`);
      assert.ok(!this.#seen.has(instance), `${type} outlived its lifetime.`);
      this.#seen.add(instance);
      cache?.set(provider, instance);
      for (const need of needs) visit(need, instance[need.name]);
    };
    visit(entry, this.#program.results[id]);
  }

  async #verifyDisposerIsAwaited() {
    const { disposals } = this.#program;
    let finished = false;
    disposals.delay = setImmediate().then(() => (finished = true));
    await this.run(this.#graph.entries.length);
    assert.ok(finished, 'The disposer was not awaited.');
    disposals.delay = undefined;
  }

  #verifyCounts() {
    const { providers, entries, others } = this.#graph;
    const { built } = this.#program;
    const [eachPass, beforehand] = [constructions(entries), constructions(others)];
    let disposals = 0;
    for (const [index, provider] of providers.entries()) {
      const expected =
        provider.lifetime === 'singleton'
          ? 1
          : (eachPass.get(provider) ?? 0) * this.#passes + (beforehand.get(provider) ?? 0);
      if (built) {
        const message = `${provider.type} was built ${built[index]} times, not ${expected}.`;
        assert.equal(built[index], expected % 2 ** 32, message);
      }
      if (provider.disposable) disposals += expected;
    }
    const { count, commits } = this.#program.disposals;
    assert.equal(
      commits,
      this.#graph.taught ? disposals : 0,
      'A transaction was not committed exactly once.',
    );
    assert.equal(count, disposals, `There were ${count} disposals, not ${disposals}.`);
  }
}
