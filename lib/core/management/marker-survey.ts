// The survey of all that will be injected: the providers with their markers and methods, and the handlers above them.
import type { Handler } from '../injection/handler.js';
import { probeMarkers } from '../injection/probe.js';
import type { Key } from '../keys/key.js';
import type { Node } from '../planning/node.js';
import { dependenciesOf } from '../planning/recipe.js';
import { callableOf } from '../reflection/callable.js';
import { type Claims, handlersOf } from './handlers.js';
import type { ManagedContainer } from './host.js';
import { CallNode, MarkerPlan, mayHaveMarkers } from './marker-plan.js';
import { Survey } from './survey.js';

export class MarkerSurvey extends Survey<MarkerPlan> {
  constructor(container: ManagedContainer, claims: Claims) {
    const plan = markerPlanOf(container);
    // Reading every provider first tells which methods are another's `useMethod`, and need no node of their own.
    for (const provider of container.registry.providers())
      dependenciesOf(plan, plan.linkProvider(provider, provider.key));
    const own = [...claims].filter(([handler, others]) => {
      const keys = others.length === 0 ? [] : keysOf(handler);
      const fits = ({ provides }: (typeof others)[number]): boolean => keys.every(provides);
      return fits(container.handlers) || !others.some(fits);
    });
    super(
      container,
      plan,
      own.map(([handler]) => plan.linkHandler(handler)),
    );

    const functions: CallNode[] = [];
    for (const [source, { name, asked, example }] of container.callSites.bySource) {
      if (plan.sources.has(source)) continue;
      const call = new CallNode(name, 'function');
      const callable = example?.deref();
      const marked = callable ? plan.linkCall(call, callable).dependencies! : [];
      call.dependencies = [...new Set([...[...asked].map((key, at) => plan.link(key, call, at)), ...marked])];
      if (call.dependencies.length > 0 || plan.unchecked.has(call)) functions.push(call);
    }
    for (const call of functions) this.handlers.add(call);
    this.include(functions);
  }

  override needsOf(node: Node): readonly Node[] {
    const methods = this.plan.methodsOf(node);
    return methods.length === 0 ? super.needsOf(node) : [...super.needsOf(node), ...methods];
  }
}

export function markerPlanOf(container: ManagedContainer): MarkerPlan {
  return new MarkerPlan(container, (source) => container.callSites.bySource.get(source)?.asked ?? []);
}

/** The handlers for a `MarkerSurvey`, or nothing if that would show no more than `planned` does. */
export function claimsBeyond(
  planned: Survey,
  container: ManagedContainer,
  isWholeProgram: boolean,
): Claims | undefined {
  const claims = handlersOf(container, isWholeProgram);
  const hasMore =
    isWholeProgram ||
    claims.size > 0 ||
    container.callSites.bySource.size > 0 ||
    planned.nodes().some(mayHaveMarkers);
  return hasMore ? claims : undefined;
}

function keysOf({ subject, method }: Handler): Key[] {
  if (method !== undefined) return [subject as Key];
  const callable = callableOf(subject as Function);
  return [...(callable.keys ?? []), ...probeMarkers(callable).flatMap(({ key }) => key ?? [])];
}
