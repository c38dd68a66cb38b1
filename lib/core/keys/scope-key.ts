import type { Key, Token } from './key.js';
import { token } from './token.js';

/** The class `Scope`, as a key. It is defined above every folder of the core, and puts itself here as it loads. */
export const scopeKey = { current: undefined as unknown as Key };

/**
 * Gives the same scope to a provider of ours that never resolves from it. Such a one can close no cycle, so it is
 * built without the `AsyncLocalStorage` that looks for them.
 */
export const untracedScopeKey: Token = token('Scope');
