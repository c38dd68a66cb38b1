// A function whose scope is its own, and that returns a generator.
import { syncGeneratorInScope } from '../errors/usage.js';
import { makeCurrent } from '../scopes/ambient.js';
import { closeScope } from '../scopes/closing.js';
import { commitScope } from '../scopes/commit.js';
import { callsEnded } from '../scopes/running-calls.js';
import type { WorkError } from '../scopes/scope-state.js';
import { acceptsWork, closedError, Hold } from '../scopes/work.js';
import type { Call } from './call.js';
import { checkBeforeCommit } from './call-scope.js';

/** The helper that stands for an async generator in code that is compiled for ES2017 or earlier. */
const LOWERED = /_asyncGenerator\b|_wrap_async_generator\b/;

/** A generator's body runs after its call has returned. A sync one could not wait for the commit at its end. */
export function asyncGeneratorIn(result: unknown, call: Call): AsyncGenerator | undefined {
  if (typeof (result as Partial<Generator> | undefined)?.next !== 'function') return undefined;
  const tag = (result as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
  if (tag === 'Generator' && call.state.resources !== undefined) throw syncGeneratorInScope(call.label);
  const isAsync =
    tag === 'AsyncGenerator' ||
    (Symbol.asyncIterator in Object(result) && LOWERED.test(call.callable.source));
  return isAsync ? (result as AsyncGenerator) : undefined;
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
