// Sees a function call through to its end, and commits and closes a scope that is the call's own.
import { syncGeneratorInScope } from '../errors/usage.js';
import { makeCurrent } from '../scopes/ambient.js';
import { closeScope } from '../scopes/closing.js';
import { commitScope } from '../scopes/commit.js';
import { listResources } from '../scopes/ownership.js';
import { callsEnded } from '../scopes/running-calls.js';
import type { WorkError } from '../scopes/scope-state.js';
import { acceptsWork, closedError, Hold } from '../scopes/work.js';
import type { FunctionCall } from './function-call.js';

/** Is shown what a function itself returned, before that is awaited. */
export type OnReturn = (result: unknown) => void;

/** One async function for all of it, because each further one would cost a request about a tenth more. */
export async function runCall(call: FunctionCall, onReturn?: OnReturn): Promise<unknown> {
  let result: unknown;
  let generator: AsyncGenerator | undefined;
  try {
    result = call.attempt();
    while (call.waiting !== undefined) {
      try {
        await call.ready();
      } catch (error) {
        call.unlessGuessed(error);
      }
      result = call.attempt();
    }
    onReturn?.(result);
    result = await result;
    generator = call.ownsScope ? asyncGeneratorIn(result, call) : undefined;
    const committing = call.ownsScope && generator === undefined ? commit(call) : undefined;
    if (committing !== undefined) await committing;
  } catch (error) {
    call.release();
    if (call.ownsScope) await closeScope(call.state, { error });
    throw error;
  }
  call.release();
  if (generator !== undefined) closeWhenItEnds(generator, call);
  else if (call.ownsScope) await closeScope(call.state);
  return result;
}

function commit(call: FunctionCall): Promise<void> | undefined {
  return callsEnded(call.state, call)?.then(() => commitNow(call)) ?? commitNow(call);
}

function commitNow(call: FunctionCall): Promise<void> | undefined {
  // What a lazy handle or the scope itself gave is only known by now.
  if (call.isInOpenedScope)
    call.checkCommit(() => listResources(call.state).find(({ uncommitted }) => uncommitted)?.slot.key);
  return commitScope(call.state);
}

/** A generator's body runs after its call has returned. A sync one could not wait for the commit at its end. */
function asyncGeneratorIn(result: unknown, call: FunctionCall): AsyncGenerator | undefined {
  if (typeof (result as Partial<Generator> | undefined)?.next !== 'function') return undefined;
  const tag = (result as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag];
  if (tag === 'Generator' && call.state.resources !== undefined) throw syncGeneratorInScope(call.label);
  return tag === 'AsyncGenerator' ? (result as AsyncGenerator) : undefined;
}

/** Only a generator that runs to its end commits: `return` may as well mean that its consumer has failed. */
function closeWhenItEnds(generator: AsyncGenerator, call: FunctionCall): void {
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
      if (!isCutShort) await commit(call);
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
