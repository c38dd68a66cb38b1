// How the interpreter and generated code finish a node once they have its arguments.
import type { ProviderNode } from '../planning/node.js';
import type { Cell } from '../scopes/cell.js';
import { markFinished, track } from '../scopes/ownership.js';
import { isPromise } from '../scopes/promises.js';
import { Construction } from './construction.js';
import { Continuation } from './continuation.js';
import type { BuildScope } from './host.js';
import { Pending } from './pending.js';
import type { ProviderResolver, Resolver } from './resolver.js';
import { checkAwaited, injectMethods } from './results.js';

/** What the plain factory on the call stack has asked the container for, and may be waiting for. */
export const plainFactory = { asked: undefined as Pending[] | undefined };

/** The general way, which needs no shortcut. Gives the instance, or a `Pending` that will fill `cell`. */
export function construct(
  resolver: Resolver,
  state: BuildScope,
  builtFor: Cell | undefined,
  cell: Cell | undefined,
  args: unknown[],
): unknown {
  const { kind } = resolver.node;
  if (kind !== 'alias' && kind !== 'list')
    return new Construction(resolver as ProviderResolver, state, builtFor, cell, args).start();
  const waiting = args.filter((argument) => argument instanceof Pending);
  if (waiting.length > 0) return new AfterMembers(resolver, state, builtFor, args).after(waiting);
  return kind === 'list' ? args : args[0];
}

/** Takes what a plain class's constructor gave. */
export function receiveInstance(
  node: ProviderNode,
  state: BuildScope,
  builtFor: Cell | undefined,
  instance: object,
): void {
  markFinished(track(state, node, instance, builtFor));
}

/** Takes what a plain factory returned, which was called with `plainFactory.asked` cleared. Gives what `construct` does. */
export function receiveResult(
  resolver: ProviderResolver,
  state: BuildScope,
  builtFor: Cell | undefined,
  cell: Cell | undefined,
  result: unknown,
): unknown {
  const { asked } = plainFactory;
  plainFactory.asked = undefined;
  if (isPromise(result)) return new Construction(resolver, state, builtFor, cell).startAfter(result, asked);
  const resource = track(state, resolver.node, result, builtFor);
  checkAwaited(resolver, result, 'factory', state);
  injectMethods(resolver, result, state);
  markFinished(resource);
  return result;
}

/** A list, or an alias, whose members are not all there yet. */
class AfterMembers extends Continuation {
  readonly #members: unknown[];

  constructor(resolver: Resolver, state: BuildScope, builtFor: Cell | undefined, members: unknown[]) {
    super(resolver, state, builtFor);
    this.#members = members;
  }

  protected proceed(): unknown {
    const values = this.#members.map((member) => (member instanceof Pending ? member.value : member));
    return this.resolver.node.kind === 'list' ? values : values[0];
  }
}
