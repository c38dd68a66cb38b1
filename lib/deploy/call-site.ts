import { fileURLToPath } from 'node:url';
import type { Position } from './problems.js';

/** Where `callee` was called from, so that a definition in code is reported with a file and a line too. */
export function callSite(callee: Function): Position {
  const holder: { stack?: string } = {};
  Error.captureStackTrace(holder, callee);
  const frame = String(holder.stack).split('\n')[1] ?? '';
  const match = /^\s*at (?:.*? \()?(.+):(\d+):(\d+)\)?$/.exec(frame);
  if (!match) return { file: '(code)' };
  const file = match[1]!.startsWith('file:') ? fileURLToPath(match[1]!) : match[1]!;
  return { file, line: Number(match[2]), column: Number(match[3]) };
}
