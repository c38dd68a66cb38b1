import type { Row } from './row.js';
import { jestRows } from './rows/jest.js';
import { peerRows } from './rows/peers.js';
import { runtimeRows } from './rows/runtimes.js';
import { typeScriptRows } from './rows/typescript.js';

/** The slowest come first. */
export const rows: Row[] = [...jestRows, ...typeScriptRows, ...peerRows, ...runtimeRows];
