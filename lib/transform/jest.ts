import { createTransformer, type Options } from './jest/transformer.js';
import { assertInstalled, TRANSFORM_PEERS } from './peers.js';

export type { Options };

assertInstalled('scopewire/jest', TRANSFORM_PEERS);

/**
 * The type transform for Jest. It runs before the transformer that removes the types.
 *
 * @example
 * // jest.config.js
 * module.exports = { transform: { '\\.ts$': ['scopewire/jest', { transformer: 'ts-jest' }] } };
 */
const factory: { createTransformer(options?: Options): object } = { createTransformer };

export default factory;
