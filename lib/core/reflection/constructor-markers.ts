// `Dependency()` markers among a constructor's parameters. Their keys are learnt once for each class, by starting the
// constructor and stopping it at its last marker, so that from then on they are ordinary arguments.
import type { Key } from '../keys/key.js';
import { type AnyFunction, declareCallable } from './callable.js';
import { baseClassOf, forwardsArguments } from './classes.js';
import { markers } from './marker-source.js';
import type { Positions } from './positions.js';
import { readSignature, type Signature } from './signature.js';
import {
  calleeOf,
  classBody,
  countNestedCalls,
  headOf,
  KEY_FUNCTION,
  methodHead,
  splitAtDefault,
} from './syntax.js';
import { flatten, type Item, sourceOf, splitAtCommas } from './tokenize.js';

/** Rules out most classes without parsing them: no default, and no comment that could hide one. */
const MAY_HAVE_DEFAULT = /(?:constructor|^function[^(]*)\s*\([^)=/]*[=/]/;
/**
 * `Dependency`, or a name that a minifier could have given it: `t` or `(0, r.Ab)`. A default that calls anything else
 * must not slow its class down.
 */
const MAY_BE_MARKER = /\bDependency[$\d]*$|^(?:\( 0 , \S+ \. )?[\w$]{1,3}$/;

const STOP = /* @__PURE__ */ new Error('The keys of the constructor are known, so its body must not run.');
const NO_POSITIONS: Positions = new Map();
const known = new WeakMap<Function, ConstructorMarkers | undefined>();

export class ConstructorMarkers {
  readonly signature: Signature;
  /** The positions whose default may be a marker. */
  readonly possible: readonly number[];
  /** Those whose key is the same at every call, and can be learnt with no risk of running the body. */
  readonly learnable: readonly number[];
  readonly #owner: Function;
  #keys: Positions | undefined;

  constructor(owner: Function, signature: Signature, possible: readonly number[]) {
    this.#owner = owner;
    this.signature = signature;
    this.possible = possible;
    this.learnable = signature.keys === 'computed' || signature.nested > 0 ? [] : signature.named;
  }

  /** The key of each learnable marker. The first call runs the class's field initialisers. */
  keys(): Positions {
    return (this.#keys ??= this.#learn());
  }

  /** A function that constructs `type` and has its parameters, for markers that have to be answered as they come. */
  constructing(type: Function): AnyFunction {
    const fn: AnyFunction = (...args) => Reflect.construct(type, args);
    const { signature } = this;
    const callable = { fn, name: type.name, source: '', signature, isWrapper: false };
    declareCallable(fn, { ...callable, keys: undefined, markerKeys: undefined });
    return fn;
  }

  #learn(): Positions {
    const { learnable } = this;
    const keys = new Map<number, Key>();
    // An argument keeps any other default from running, and an array can be destructured in either way.
    const args = Array.from({ length: learnable.at(-1)! }, (_, at) =>
      learnable.includes(at) ? undefined : [],
    );
    const outer = markers.source;
    markers.source = {
      markersLeft: learnable.length,
      valueFor(key) {
        if (keys.set(learnable[keys.size]!, key).size === learnable.length) throw STOP;
      },
    };
    try {
      Reflect.construct(this.#owner, args);
      // It calls some other function of that name.
      return NO_POSITIONS;
    } catch (thrown) {
      if (thrown !== STOP) throw thrown;
      return keys;
    } finally {
      markers.source = outer;
    }
  }
}

/** Those of the constructor that takes the class's arguments, which may be that of a base class. */
export function constructorMarkersOf(type: Function): ConstructorMarkers | undefined {
  const source = sourceOf(type);
  if (MAY_HAVE_DEFAULT.test(source)) {
    if (!known.has(type)) known.set(type, read(type, source));
    if (known.get(type) !== undefined) return known.get(type);
  }
  const base = baseClassOf(type);
  const inherited = base && constructorMarkersOf(base);
  return inherited && forwardsArguments(type) ? inherited : undefined;
}

function read(type: Function, source: string): ConstructorMarkers | undefined {
  const head = source.startsWith('class') ? methodHead(classBody(source), 'constructor') : headOf(source);
  if (head === undefined) return undefined;
  const parameters = splitAtCommas(head.parameters).map(splitAtDefault);
  const possible = parameters.flatMap(({ initial }, position) => (mayBeMarker(initial) ? position : []));
  const isNested = parameters.some(({ target }) => countNestedCalls(target, mayBeMarker) > 0);
  if (possible.length === 0 && !isNested) return undefined;
  const signature = readSignature(head);
  const isComputed = signature.named.some((position) => computesKey(parameters[position]!.initial));
  const keys = isComputed ? 'computed' : signature.keys;
  return new ConstructorMarkers(
    type,
    { ...signature, keys, nested: isNested ? signature.nested : 0 },
    possible,
  );
}

function mayBeMarker(initial: readonly Item[]): boolean {
  return MAY_BE_MARKER.test(calleeOf(initial) ?? '');
}

/** As `Dependency(named(Db, tenant()))` does. A callee with a capital is taken for a generic token. */
function computesKey(marker: readonly Item[]): boolean {
  const words = flatten(marker.slice(-1));
  if (words.includes('scopewire')) return false;
  return words.some(
    (word, at) => words[at + 1] === '(' && /^[\p{Ll}_$]/u.test(word) && !KEY_FUNCTION.test(word),
  );
}
