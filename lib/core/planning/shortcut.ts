import type { Callable } from '../reflection/callable.js';
import { type Node, Trait } from './node.js';
import type { Plan } from './plan.js';
import { hasMarkers } from './recipe.js';

/** Spots most factories that reach the container through a closure. A false alarm only costs time. */
const CALLS_RESOLVE = /(?<!Promise)\.resolve(?:Sync)?\(/;

/** Decides, for a checked node, how little an executor may do to build it. */
export function chooseShortcut({ source }: Plan, node: Node): void {
  const mayCallBack = (node.traits & (node.kind === 'singleton' ? Trait.callsRoot : Trait.callsBack)) !== 0;
  const isSeenToCallBack = node.steps.some(({ call }) =>
    typeof call === 'object' ? CALLS_RESOLVE.test(call.source) : node.methods.length > 0,
  );
  // Any async function can reach the ambient scope.
  const isAmbient = node.timing === 'async' && source.settings.ambient === true;
  node.traced = node.steps.length > 0 && (mayCallBack || isSeenToCallBack || isAmbient);

  const { kind } = node.slot!.provider;
  if (node.traced || source.observers !== undefined) return;
  // What it asks its scope for has to be noted, for the order of cleanup and for `reset`.
  if (mayCallBack && (node.kind === 'singleton' || node.dependencies!.some(({ kind }) => kind === 'scope')))
    return;
  if (kind === 'class' && node.steps.length === 0 && node.methods.length === 0) node.shortcut = 'class';
  if (kind === 'factory' && node.kind !== 'singleton' && node.steps.length === 1 && isPlainCall(node))
    node.shortcut = 'factory';
}

function isPlainCall({ steps, dependencies }: Node): boolean {
  const isSelector = dependencies!.some((dependency) => dependency.kind === 'choice');
  return !isSelector && !hasMarkers(steps[0]!.call as Callable, dependencies!);
}
