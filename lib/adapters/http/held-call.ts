import type { Outlets, ResponseLayer } from './response-layer.js';

/** A call on a response that waits for the commit. */
export interface HeldCall {
  layer: ResponseLayer;
  method: keyof Outlets;
  args: unknown[];
}

/** Calls the callback of a `write` or an `end`, if it has one, as Node would. */
export function callBack(args: unknown[], error?: Error): void {
  const callback = args.at(-1);
  if (typeof callback === 'function') process.nextTick(callback, error);
}

/** A handler that awaits the callback of an `end` that never runs would otherwise keep its scope for ever. */
export function callBackEnds(held: HeldCall[]): void {
  for (const { method, args } of held) if (method === 'end') callBack(args);
}

/** Replayed right after a held `end`, a write would be an `error` event. On a closed response it is not. */
export function dropAfterEnd(args: unknown[]): void {
  callBack(args, Object.assign(new Error('write after end'), { code: 'ERR_STREAM_WRITE_AFTER_END' }));
}
