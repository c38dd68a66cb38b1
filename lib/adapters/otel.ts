import { type Context, context, type Span, SpanStatusCode, trace, type Tracer } from '@opentelemetry/api';
import type { ContainerEvent, DependencyConfigurator, Scope } from '../index.js';
import { checkPeer } from '../peers.js';

checkPeer('scopewire/otel', '@opentelemetry/api');

/**
 * The options of `traceContainer`.
 *
 * @example
 * const options: TraceOptions = { minDuration: 1 };
 */
export interface TraceOptions {
  /** By default the global provider's tracer named `scopewire`. */
  readonly tracer?: Tracer;
  /** Leaves out builds, commits and cleanups that succeed in fewer milliseconds than this. By default 0. */
  readonly minDuration?: number;
}

type StepEvent = Extract<ContainerEvent, { name: string }>;

interface TracedScope {
  readonly span: Span;
  /** The context with that span in it. */
  readonly inside: Context;
  /** The span that was active when the scope opened. */
  readonly openedIn: Span | undefined;
  readonly clockOffset: number;
}

const VERBS = { built: 'build', failed: 'build', committed: 'commit', cleaned: 'cleanup' } as const;

/**
 * Records a span for each scope, and under it one for each build, commit and cleanup, until the returned
 * function is called.
 *
 * @example
 * const stop = traceContainer(di, { minDuration: 1 });
 */
export function traceContainer(di: DependencyConfigurator, options: TraceOptions = {}): () => void {
  const { tracer = trace.getTracer('scopewire'), minDuration = 0 } = options;
  if (typeof tracer?.startSpan !== 'function') {
    throw new TypeError("The option tracer must be a Tracer, such as provider.getTracer('scopewire').");
  }
  if (typeof minDuration !== 'number' || !(minDuration >= 0)) {
    throw new RangeError('The option minDuration must be a number of milliseconds, 0 or more.');
  }
  const scopes = new Map<Scope, TracedScope>();

  const stop = di.observe((event) => {
    const { scope } = event;
    if (event.type === 'scope-opened') {
      scopes.set(scope, openScope(tracer, scope, event.startedAt, scopes.get(scope.parent!)));
    } else if (event.type === 'scope-closed') {
      const traced = scopes.get(scope);
      scopes.delete(scope);
      if (traced !== undefined) end(traced.span, event, traced.clockOffset);
    } else if (event.duration >= minDuration || 'error' in event) {
      recordStep(tracer, event, scopes.get(scope));
    }
  });
  return () => {
    stop();
    for (const { span, clockOffset } of scopes.values()) span.end(clockOffset + performance.now());
    scopes.clear();
  };
}

function openScope(
  tracer: Tracer,
  scope: Scope,
  startedAt: number,
  parent: TracedScope | undefined,
): TracedScope {
  const active = context.active();
  const openedIn = trace.getSpan(active);
  // A span begun since the parent opened is nearer: a request belongs to its own trace, not to its session's.
  const outside = parent && (openedIn === undefined || openedIn === parent.openedIn) ? parent.inside : active;
  const clockOffset = currentClockOffset();
  const { level } = scope;
  const span = tracer.startSpan(
    level === undefined ? 'scope' : `scope ${level}`,
    {
      startTime: clockOffset + startedAt,
      attributes: level === undefined ? {} : { 'scopewire.level': level },
    },
    outside,
  );
  return { span, inside: trace.setSpan(outside, span), openedIn, clockOffset };
}

/** The root has no span, so a singleton's steps go under whatever caused them. */
function recordStep(tracer: Tracer, event: StepEvent, owner: TracedScope | undefined): void {
  const clockOffset = owner?.clockOffset ?? currentClockOffset();
  const span = tracer.startSpan(
    `${VERBS[event.type]} ${event.name}`,
    {
      startTime: clockOffset + event.startedAt,
      attributes: { 'scopewire.provider': event.name, 'scopewire.lifetime': event.lifetime },
    },
    owner?.inside,
  );
  end(span, event, clockOffset);
}

function end(span: Span, event: Extract<ContainerEvent, { duration: number }>, clockOffset: number): void {
  const endTime = clockOffset + event.startedAt + event.duration;
  if ('error' in event) {
    const error = event.error instanceof Error ? event.error : undefined;
    if (error) span.recordException(error, endTime);
    span.setAttribute('error.type', error?.name ?? '_OTHER');
    span.setStatus({ code: SpanStatusCode.ERROR, message: error?.message });
  }
  span.end(endTime);
}

/** Read anew for each scope, since the monotonic clock drifts from the wall clock in a long-lived process. */
function currentClockOffset(): number {
  return Date.now() - performance.now();
}
