import { DependencyError, type ErrorCode } from './dependency-error.js';
import { providerFailed } from './run-problems.js';

/** What went wrong and what to do about it, with no word on where. */
export interface Problem {
  readonly code: ErrorCode;
  readonly summary: string;
  readonly hint?: string;
  readonly cause?: unknown;
  /** Parameters are left over, which `withArgs` could still fill. */
  readonly arity?: true;
}

/** One stop on the path to a problem. */
export interface Stop {
  readonly name: string;
  /** The name with its lifetime and module. */
  readonly label: string;
  /** Equal for two stops at the same provider. */
  readonly identity: unknown;
}

const STOPS_DRAWN_AT_EACH_END = 8;
const failureOfError = new WeakMap<object, Failure>();

/**
 * A problem on its way out of a graph, gaining a stop at each consumer. Callers that share a construction
 * share its failure, so it is immutable, and becomes an `Error` only where it reaches user code.
 */
export class Failure {
  readonly problem: Problem;
  readonly #stop: Stop | undefined;
  readonly #inner: Failure | undefined;
  #error: DependencyError | undefined;

  constructor(problem: Problem, stop?: Stop, inner?: Failure) {
    this.problem = problem;
    this.#stop = stop;
    this.#inner = inner;
  }

  static along(problem: Problem, path: readonly Stop[]): Failure {
    return path.reduceRight((inner, stop) => new Failure(problem, stop, inner), new Failure(problem));
  }

  /** The failure of the first of `path`, given what was thrown while building the last. */
  static through(path: readonly Stop[], thrown: unknown): Failure {
    return path.reduceRight((inner, stop) => Failure.at(stop, inner), thrown) as Failure;
  }

  /** What was thrown, if it is a failure that has a path already, and otherwise the failure of `stop`. */
  static startingAt(stop: Stop, thrown: unknown): Failure {
    const failure = failureBehind(thrown);
    return failure !== undefined && failure.#stop !== undefined ? failure : Failure.at(stop, thrown);
  }

  /** The failure of `stop`, given what was thrown while building it. */
  static at(stop: Stop, thrown: unknown): Failure {
    // An error from a call back into the container keeps its code, and its path goes on.
    const inner = failureBehind(thrown);
    return new Failure(inner?.problem ?? providerFailed(stop.name, thrown), stop, inner);
  }

  toError(): DependencyError {
    if (this.#error !== undefined) return this.#error;
    const { code, summary, hint } = this.problem;
    const stops = this.#stops();
    const message = [summary, stops.length > 1 ? `  ${draw(stops)}` : '', hint].filter(Boolean).join('\n');
    const cause = 'cause' in this.problem ? { cause: this.problem.cause } : undefined;
    this.#error = new DependencyError(code, message, { path: stops.map((stop) => stop.name), ...cause });
    failureOfError.set(this.#error, this);
    return this.#error;
  }

  #stops(): Stop[] {
    const stops = this.#stop ? [this.#stop] : [];
    for (let inner = this.#inner; inner; inner = inner.#inner) if (inner.#stop) stops.push(inner.#stop);
    if (this.problem.code !== 'CYCLE') return stops;
    const seen = new Set<unknown>();
    const repeat = stops.findIndex((stop) => seen.size === seen.add(stop.identity).size);
    return repeat < 0 ? stops : stops.slice(0, repeat + 1);
  }
}

export function failureBehind(thrown: unknown): Failure | undefined {
  return thrown instanceof Failure ? thrown : failureOfError.get(thrown as object);
}

/** What to throw at user code. */
export function asError(thrown: unknown): unknown {
  return thrown instanceof Failure ? thrown.toError() : thrown;
}

export function errorOf(problem: Problem, path: readonly Stop[] = []): DependencyError {
  return Failure.along(problem, path).toError();
}

/** A stop for something that is not a provider. */
export function plainStop(name: string): Stop {
  return { name, label: name, identity: name };
}

function draw(stops: readonly Stop[]): string {
  const labels = stops.map((stop) => stop.label);
  const hidden = labels.length - 2 * STOPS_DRAWN_AT_EACH_END;
  if (hidden > 1) labels.splice(STOPS_DRAWN_AT_EACH_END, hidden, `(${hidden} more)`);
  return labels.join(' -> ');
}
