// Gives a call that belongs to the root a scope, once it turns out to need one.
import { plainStop } from '../errors/failure.js';
import { separateCommit } from '../errors/hazards.js';
import { refusalAtRoot } from '../planning/lifetimes.js';
import { has, type Node, Rank, Trait } from '../planning/node.js';
import { findPath } from '../planning/search.js';
import { openScope } from '../scopes/open.js';
import { awaitsCommit } from '../scopes/outcome.js';
import { listResources } from '../scopes/ownership.js';
import type { ScopeState } from '../scopes/scope-state.js';
import type { Call } from './call.js';
import { type Owned, OWNER } from './owner.js';

/** What a call has to do with its scope. From `opened` on, the caller asked for none, and `prepareScope` has to look. */
export const ScopeUse = {
  /** Someone else keeps it open: the build that a factory is part of, or the adapter of a handler. */
  borrows: 0,
  /** It keeps the scope open while it runs. */
  holds: 1,
  /** The scope is its own, as asked for with `run`. */
  runs: 2,
  /** The scope is its own, and was opened without its caller asking. */
  opened: 3,
  /** It belongs to the root. If it needs a scope, it `holds` the ambient one, or has one `opened`. */
  undecided: 4,
} as const;

/** To be called before a node is built for a call that is `undecided` or `opened`. */
export function prepareScope(call: Call, node: Node): void {
  if (call.use === ScopeUse.undecided && needsScope(node, call.state)) takeScope(call);
  if (!has(node, Trait.commits) || !mayCommitApart(call)) return;
  const next = ({ dependencies }: Node): Node[] => dependencies!.filter((each) => has(each, Trait.commits));
  reportSeparateCommit(
    call,
    findPath(node, next, ({ slot }) => slot?.provider.commit !== undefined)?.at(-1)!.slot?.name,
  );
}

/** What a lazy handle, or the scope itself, has given is only known by the end of the call. */
export function checkBeforeCommit(call: Call): void {
  if (!mayCommitApart(call)) return;
  const committed = listResources(call.state).find(({ uncommitted }) => uncommitted)?.slot.name;
  // Its `afterCommit` would not wait for the caller's commit, nor its `rollbackOnly` prevent that.
  reportSeparateCommit(call, committed ?? (usesOutcome(call.state) ? 'Scope' : undefined));
}

function usesOutcome(state: ScopeState): boolean {
  return awaitsCommit(state) || state.outcome?.isRollbackOnly === true;
}

/** A transient counts, since the caller never sees it and so cannot clean it up. */
function needsScope(node: Node, { container }: ScopeState): boolean {
  if (node.failed) return false;
  if (node.kind === 'scope' || node.rank !== Rank.none || has(node, Trait.transient | Trait.unloaded))
    return true;
  return refusalAtRoot(container.plan, node, undefined) !== undefined;
}

function takeScope(call: Call): void {
  call.use = call.state.parent === undefined ? ScopeUse.opened : ScopeUse.holds;
  if (call.use === ScopeUse.opened) {
    call.state = openScope(call.state);
    // The function has to start again to run with its scope as the ambient one.
    if (call.state.container.ambient !== undefined) call.waiting ??= [];
  }
  call.state.addWork(call);
}

function mayCommitApart({ use, site, state }: Call): boolean {
  return use === ScopeUse.opened && !site!.hasWarned && state.container.settings.ambient === undefined;
}

function reportSeparateCommit({ site, state, self }: Call, committed: string | undefined): void {
  if (committed === undefined) return;
  const type = (self as Owned | undefined)?.[OWNER] && (self as object).constructor?.name;
  const path = [type ? `${type}.${site!.name}` : site!.name, committed] as const;
  state.container.warnings.report(separateCommit(...path), path.map(plainStop));
  site!.hasWarned = true;
}
