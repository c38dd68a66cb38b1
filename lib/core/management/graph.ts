import type { ManagedContainer } from './host.js';
import type { ErrorCode } from '../errors/dependency-error.js';
import { hasTypeArg } from '../keys/substitute.js';
import { untracedScopeKey } from '../keys/scope-key.js';
import { type Node, ProviderNode } from '../planning/node.js';
import type { Lifetime, ProviderKind } from '../registry/provider.js';
import { findCallProblems } from './call-problems.js';
import { handlersOf } from './handlers.js';
import { CallNode } from './marker-plan.js';
import { MarkerSurvey } from './marker-survey.js';
import { findProblems } from './problems.js';
import { isTemplate, Survey } from './survey.js';

/**
 * A container's providers and what they need, as plain data that holds no registered value.
 *
 * @example
 * writeFileSync('graph.json', JSON.stringify(di.graph()));
 */
export interface DependencyGraph {
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
  readonly problems: readonly GraphProblem[];
}

/** A provider, a closed form of a generic one, an injected function, or something needed that is not there. */
export interface GraphNode {
  /** Its index in `nodes`. Names need not be unique. */
  readonly id: number;
  readonly name: string;
  readonly kind: ProviderKind | 'handler' | 'scope' | 'missing';
  /** For a `handler` that is more than a function: from `handler`, from `jobProcessor`, or an injected method. */
  readonly role?: 'route' | 'job' | 'method';
  /** The file and line where a route or a job was made. */
  readonly place?: string;
  readonly lifetime?: Lifetime;
  readonly level?: string;
  readonly module?: string;
  /** Its own factory, `init` or hook is declared `async`, or its class has yet to be loaded. */
  readonly async: boolean;
  /** An open generic, as registered. Its closed forms are nodes of their own. */
  readonly open: boolean;
}

/** `from` needs `to`. */
export interface GraphEdge {
  readonly from: number;
  readonly to: number;
  readonly via?: 'lazy' | 'all';
}

/** What `validate` would report, short of what needs a class loaded or a schema run. */
export interface GraphProblem {
  readonly code: ErrorCode;
  readonly message: string;
  readonly path: readonly string[];
  /** The ids of the nodes at fault. */
  readonly nodes: readonly number[];
}

const WAYS: readonly GraphEdge['via'][] = [undefined, 'lazy', 'all'];

/** `plan` leaves out markers and handlers. For `program`, see `handlersOf`. */
export function graphOf(
  container: ManagedContainer,
  extent: 'plan' | 'container' | 'program',
): DependencyGraph {
  const survey =
    extent === 'plan'
      ? new Survey(container)
      : new MarkerSurvey(container, handlersOf(container, extent === 'program'));
  const { plan } = survey;
  // Closed forms that were asked for directly are in no list of dependencies.
  const used = [...container.slots].filter(
    (slot) => slot.node !== undefined && plan.providerFor(slot.key) === slot.provider,
  );
  survey.include(used.map((slot) => plan.link(slot.key)));
  const findings =
    survey instanceof MarkerSurvey ? findCallProblems(survey, container) : findProblems(survey);
  const atFault = new Set(findings.flatMap((finding) => finding.nodes));

  const ids = new Map<unknown, number>();
  const nodes: GraphNode[] = [];
  // Several nodes may stand for one provider, as those from `withArgs` do.
  const shown: Node[][] = [];
  for (const node of survey.nodes()) {
    const kind = kindOf(node, survey, atFault);
    if (kind === undefined) continue;
    const id = ids.get(node.identity);
    if (id !== undefined) shown[id]!.push(node);
    else {
      ids.set(node.identity, nodes.length);
      nodes.push(describe(node, nodes.length, kind));
      shown.push([node]);
    }
  }

  const edges: GraphEdge[] = [];
  // For each target and way, the node that last led there. It keeps a repeated dependency from being drawn twice.
  const lastFrom = new Int32Array(nodes.length * WAYS.length).fill(-1);
  const connect = (from: number, node: Node, via: GraphEdge['via']): void => {
    for (const next of survey.needsOf(node)) {
      const to = ids.get(next.identity);
      if (to === undefined) {
        connect(from, next, next.kind === 'lazy' ? 'lazy' : (via ?? 'all'));
        continue;
      }
      const place = to * WAYS.length + WAYS.indexOf(via);
      if (lastFrom[place] !== from) edges.push(via ? { from, to, via } : { from, to });
      lastFrom[place] = from;
    }
  };
  for (const [id, alike] of shown.entries()) for (const node of alike) connect(id, node, undefined);

  const problems = findings.map(({ error: { code, message, path }, nodes: faulty }) => {
    return {
      code,
      message,
      path,
      nodes: [...new Set(faulty.flatMap((node) => ids.get(node.identity) ?? []))],
    };
  });
  return { nodes, edges, problems };
}

/** `undefined` for what only stands between a consumer and its providers, or is a fixed argument. */
function kindOf(node: Node, survey: Survey, atFault: ReadonlySet<Node>): GraphNode['kind'] | undefined {
  if (node instanceof CallNode || survey.handlers.has(node)) return 'handler';
  if (node.slot !== undefined) return node.slot.provider.kind;
  if (node.kind === 'unloaded') return hasTypeArg(node.key) ? undefined : 'import';
  if (node.kind === 'broken') return atFault.has(node) ? 'missing' : undefined;
  return node.kind === 'scope' && node.key !== untracedScopeKey ? 'scope' : undefined;
}

function describe(node: Node, id: number, kind: GraphNode['kind']): GraphNode {
  const { name, lifetime, level } = node;
  const module = node.slot?.provider.module;
  return {
    id,
    name,
    kind,
    ...(node instanceof CallNode && node.role !== 'function' && { role: node.role }),
    ...(node instanceof CallNode && node.place && { place: node.place }),
    ...(lifetime && { lifetime }),
    ...(level && { level }),
    ...(module && { module }),
    async: (node instanceof ProviderNode && node.isAsync) || node.kind === 'unloaded',
    open: isTemplate(node),
  };
}
