import { createHash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { ServiceError } from '../service-error.js';

/** Lists the remote calls and proxies that led to a request. Each is a digest, since third parties see it too. */
export const HOPS_HEADER = 'scopewire-hops';
export const LOOP_DETECTED = 'LOOP_DETECTED';

/** Counts the hops of a request from server to server, so that a loop ends. */
export class Hops {
  readonly #services: readonly string[];
  readonly #limit: number;
  readonly #digests = new Map<string, string>();

  constructor(services: readonly string[], limit: number = 16) {
    this.#services = services;
    this.#limit = limit;
  }

  /** The header for one more hop, to the service or proxy of this name. Throws if that is one too many. */
  next(incoming: IncomingHttpHeaders, name: string): string {
    const earlier = String(incoming[HOPS_HEADER] ?? '').match(/[\da-f]{8}/g) ?? [];
    const hops = [...earlier, this.#digestOf(name)].slice(-this.#limit - 1);
    if (hops.length <= this.#limit) return hops.join();

    const end = hops.findIndex((hop, index) => hops.indexOf(hop) < index);
    const chain = end < 0 ? hops : hops.slice(hops.indexOf(hops[end]!), end + 1);
    const names = [...this.#digests.keys(), ...this.#services];
    const shown = chain.map((hop) => names.find((known) => this.#digestOf(known) === hop) ?? '(elsewhere)');
    const message = `The request passed the limit of ${this.#limit} hops${end < 0 ? '' : ', in a loop'}: ${shown.join(' -> ')}.`;
    const cause = new Error(
      'Check the url, base-url or target of each. If such a chain is meant, raise max_hops.',
    );
    throw new ServiceError(508, LOOP_DETECTED, message, { cause });
  }

  #digestOf(name: string): string {
    if (!this.#digests.has(name))
      this.#digests.set(name, createHash('sha256').update(name).digest('hex').slice(0, 8));
    return this.#digests.get(name)!;
  }
}
