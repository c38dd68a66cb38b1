// A function whose scope is its own, and that returns a generator or a stream, which is read after the call.
import { plainStop } from '../errors/failure.js';
import { unreadStream } from '../errors/hazards.js';
import { syncGeneratorInScope } from '../errors/usage.js';
import { makeCurrent } from '../scopes/ambient.js';
import { closeScope } from '../scopes/closing.js';
import { commitScope } from '../scopes/commit.js';
import { isObject } from '../scopes/resource.js';
import { callsEnded } from '../scopes/running-calls.js';
import type { WorkError } from '../scopes/scope-state.js';
import { acceptsWork, closedError, Hold } from '../scopes/work.js';
import type { Call } from './call.js';
import { checkBeforeCommit } from './call-scope.js';

/** The helper that stands for an async generator in code that is compiled for ES2017 or earlier. */
const LOWERED = /_asyncGenerator\b|_wrap_async_generator\b/;

/** Gives the result if it is an async generator. Anything else that is read later would outlive the call's scope. */
export function asyncGeneratorIn(result: unknown, call: Call): AsyncGenerator | undefined {
  const kind = isObject(result) ? readLater(result, call) : undefined;
  if (kind === 'async generator') return result as AsyncGenerator;
  if (kind === undefined || call.state.resources === undefined) return undefined;
  // It could not wait for the commit at its end.
  if (kind === 'generator') throw syncGeneratorInScope(call.label);
  call.state.container.warnings.report(unreadStream(call.label), [plainStop(call.label)], call.label);
  return undefined;
}

function readLater(result: object, call: Call): 'async generator' | 'generator' | 'stream' | undefined {
  try {
    // A proxy may make up a member for any name, or throw on one that it lacks, but answers `in` truly.
    if (!('next' in result) && !(Symbol.asyncIterator in result)) return undefined;
    const { next, readable, [Symbol.toStringTag]: tag } = result as Record<PropertyKey, unknown>;
    if (tag === 'Generator') return 'generator';
    if (!(Symbol.asyncIterator in result)) return undefined;
    if (tag === 'AsyncGenerator' || (next !== undefined && LOWERED.test(call.callable.source)))
      return 'async generator';
    return readable === false ? undefined : 'stream';
  } catch {
    return undefined;
  }
}

/** Only a generator that runs to its end commits: `return` may as well mean that its consumer has failed. */
export function closeWhenItEnds(generator: AsyncGenerator, call: Call): void {
  const { state } = call;
  let hold: Hold | undefined;
  let ending: Promise<void> | undefined;
  let isCutShort = false;

  const close = (failed?: WorkError): Promise<void> => {
    hold?.release();
    return closeScope(state, failed);
  };
  const fail = async (error: unknown): Promise<never> => {
    await close({ error });
    throw error;
  };
  const succeed = async (): Promise<void> => {
    try {
      if (!isCutShort) {
        await callsEnded(state);
        checkBeforeCommit(call);
        await commitScope(state);
      }
    } catch (error) {
      return fail(error);
    }
    return close();
  };

  for (const name of ['next', 'throw', 'return'] as const) {
    const resume = generator[name].bind(generator) as (value: unknown) => Promise<IteratorResult<unknown>>;
    const step = async (value: unknown): Promise<IteratorResult<unknown>> => {
      if (ending !== undefined) return resume(value);
      isCutShort ||= name === 'return';
      if (!isCutShort && !acceptsWork(state)) throw closedError(state, `go on with ${call.label}`);
      // One that is never started must not hold up a shutdown.
      hold ??= new Hold(state, call.label);
      const result = await makeCurrent(state, resume, value).catch(
        (error: unknown) => (ending ??= fail(error)) as never,
      );
      if (result.done) await (ending ??= succeed());
      return result;
    };
    Object.defineProperty(generator, name, { value: step, writable: true, configurable: true });
  }
}
