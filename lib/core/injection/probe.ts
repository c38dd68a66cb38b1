// Learns the keys of a function's markers without running it: the function is called with every other parameter
// filled, and the one marker that is left throws before the body can begin.
import type { Reason } from '../errors/marker-problems.js';
import type { Key } from '../keys/key.js';
import { type Callable, isConstructor } from '../reflection/callable.js';
import { type MarkerDefault, markerDefaultsOf } from '../reflection/marker-defaults.js';
import { markers } from '../reflection/marker-source.js';
import { HIDDEN_SOURCE, type Signature } from '../reflection/signature.js';
import { isPromise } from '../scopes/promises.js';

/** What came of one default that is, or may be, a marker. */
export interface Marker extends Pick<MarkerDefault, 'position' | 'isNested' | 'name'> {
  /** `undefined` with no `reason` means that `Dependency()` was given none. */
  readonly key?: Key | undefined;
  /** Why its key is not known. */
  readonly reason?: Reason;
}

const STOP = /* @__PURE__ */ new Error('A Dependency() marker was evaluated only to learn its key.');
const defaultsBySignature = new WeakMap<Signature, readonly MarkerDefault[]>();

export function probeMarkers(callable: Callable): Marker[] {
  const { fn, source, signature, isWrapper } = callable;
  if (signature === HIDDEN_SOURCE) return [{ position: 0, isNested: true, name: '', reason: 'hidden' }];
  if (isWrapper) return [{ position: 0, isNested: true, name: '', reason: 'wrapped' }];
  // A constructor has a callable only for the markers that planning could not learn.
  if (isConstructor(callable)) {
    const reason =
      signature.keys === 'computed' && signature.named.length > 0 ? 'computed-key' : 'constructor';
    return [{ position: 0, isNested: true, name: '', reason }];
  }
  let defaults = defaultsBySignature.get(signature);
  if (defaults === undefined) defaultsBySignature.set(signature, (defaults = markerDefaultsOf(source)));
  return defaults.map((each) => {
    const { position, isNested, name, doubt } = each;
    return { position, isNested, name, ...(doubt ? { reason: doubt } : evaluate(fn, each)) };
  });
}

function evaluate(fn: Function, { argumentsWith }: MarkerDefault): Pick<Marker, 'key' | 'reason'> {
  // Should a function of someone else's be called Dependency too, the body fails where it first uses an argument.
  const { proxy: placeholder, revoke } = Proxy.revocable({}, {});
  revoke();
  let outcome: Pick<Marker, 'key' | 'reason'> = { reason: 'unevaluated' };
  const outer = markers.source;
  markers.source = {
    markersLeft: 1,
    valueFor(key) {
      outcome = { key };
      throw STOP;
    },
    keyMissing: () => (outcome = { key: undefined }),
  };
  try {
    const result: unknown = Reflect.apply(fn, placeholder, argumentsWith(placeholder));
    // An async function turns the throw into a rejection.
    if (isPromise(result)) result.catch(() => {});
  } catch {
    // `outcome` tells whether the marker was reached.
  } finally {
    markers.source = outer;
  }
  return outcome;
}
