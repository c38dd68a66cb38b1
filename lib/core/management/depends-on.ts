import { errorOf, plainStop } from '../errors/failure.js';
import { notChecked, uncertainAnswer } from '../errors/marker-problems.js';
import { isFunctionToInject } from '../injection/functions.js';
import { handlerBehind } from '../injection/handler.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { dereference } from '../keys/substitute.js';
import { failureOf } from '../planning/check.js';
import type { Node } from '../planning/node.js';
import { neighboursOf } from '../planning/recipe.js';
import { reachable } from '../planning/search.js';
import { arityOf, callableOf } from '../reflection/callable.js';
import { requireKey } from '../registry/check-options.js';
import type { CallScope } from '../injection/host.js';
import type { ManagedContainer } from './host.js';
import { CallNode, type MarkerPlan } from './marker-plan.js';
import { markerPlanOf } from './marker-survey.js';
import { standsFor } from './survey.js';

/** A "no" that rests on a marker which could not be read would let a test of the architecture pass wrongly. */
export function dependsOn(container: ManagedContainer, dependent: Key | Function, dependency: Key): boolean {
  requireKey(dependency);
  const plan = markerPlanOf(container);
  const isFunction = isFunctionToInject(container.root as CallScope, dependent as Key);
  const start = isFunction ? linkFunction(plan, dependent as Function) : plan.link(dependent as Key);
  if (start.kind === 'broken') throw failureOf(plan, start).toError();

  const wanted = dereference(dependency);
  const needsOf = (node: Node): readonly Node[] => [
    ...container.callBacks.extend(plan, node, neighboursOf(plan, node)),
    ...plan.methodsOf(node),
  ];
  for (const node of reachable(needsOf(start), needsOf)) if (standsFor(node, wanted)) return true;

  const doubts = [...plan.unchecked].flatMap(([node, unchecked]) =>
    unchecked.filter(({ isCertain }) => isCertain || (isFunction && node === start)).map(({ text }) => text),
  );
  if (isFunction && hidesParameters(dependent as Function)) doubts.push(notChecked(start.name, '', 'rest'));
  if (doubts.length === 0) return false;
  const problem = uncertainAnswer(start.name, keyName(dependency), doubts);
  if (isFunction) throw errorOf(problem, [plainStop(start.name)]);
  container.warnings.report(problem, [plainStop(start.name)]);
  return false;
}

function linkFunction(plan: MarkerPlan, fn: Function): Node {
  const handler = handlerBehind(fn);
  if (handler !== undefined) return plan.linkHandler(handler);
  const callable = callableOf(fn);
  return plan.linkCall(new CallNode(callable.name || '(anonymous function)', 'function'), callable);
}

function hidesParameters(fn: Function): boolean {
  const callable = callableOf(fn);
  return (
    handlerBehind(fn)?.hidesParameters ?? (callable.keys === undefined && arityOf(callable) === Infinity)
  );
}
