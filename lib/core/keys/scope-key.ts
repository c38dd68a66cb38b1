import type { Key } from './key.js';

/** The class `Scope`, as a key. It is defined above every folder of the core, and puts itself here as it loads. */
export const scopeKey = { current: undefined as unknown as Key };
