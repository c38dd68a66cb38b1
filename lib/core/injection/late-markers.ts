// A decorator may call its method after an `await`, when a marker cannot tell whose call it is in, and throws. That
// error comes back through the right call, with the key, so the marker's value can be passed as an argument instead.
import { MarkerKeys } from '../reflection/marker-keys.js';
import { omittedPosition } from '../reflection/signature.js';
import { isPromise } from '../scopes/promises.js';
import type { Call } from './call.js';
import { strayKeyOf } from './marker.js';

/** Given what a wrapper returned, gives the call's result. One that retries may have called its method once already. */
export function watchForLateMarker(call: Call, result: unknown): unknown {
  const { callable } = call;
  // Only a default that is surely a marker can be given a dependency as its argument.
  const position = omittedPosition(callable.signature.named, call.passed, 0);
  if (!isPromise(result) || position < 0 || callable.signature.keys === 'computed') return result;
  // A dependency that is `undefined` cannot be passed.
  const wasPassed = callable.markerKeys?.arePassed && callable.markerKeys.byPosition[position] !== undefined;
  return result.catch((error: unknown) => {
    const key = strayKeyOf(error);
    if (key === undefined || wasPassed) throw error;
    const markerKeys = (callable.markerKeys ??= new MarkerKeys(callable.signature));
    // Another key than its own is that of a stray marker in the body.
    if ((markerKeys.byPosition[position] ??= key) !== key) throw error;
    markerKeys.arePassed = true;
    markerKeys.distrust();
    call.waiting = [];
    return call.retry();
  });
}

/** Puts the values of the markers whose keys are known into the call's arguments. */
export function passMarkers(call: Call, { byPosition }: MarkerKeys): void {
  const args = (call.passed = [...call.passed]);
  for (const position of call.callable.signature.named) {
    if (args[position] !== undefined) continue;
    const key = byPosition[position];
    if (key === undefined) return;
    args[position] = call.obtain(key, true);
  }
}
