import type { Resolver } from '../building/resolver.js';
import { plainStop } from '../errors/failure.js';
import { separateCommit } from '../errors/hazards.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { refusalAtRoot } from '../planning/lifetimes.js';
import { has, type Node, Rank, Trait } from '../planning/node.js';
import { findPath } from '../planning/search.js';
import type { Callable } from '../reflection/callable.js';
import { isCurrent, makeCurrent } from '../scopes/ambient.js';
import { openScope } from '../scopes/open.js';
import { listResources } from '../scopes/ownership.js';
import type { RunningCall } from '../scopes/running-calls.js';
import type { ScopeState, Work } from '../scopes/scope-state.js';
import { Call } from './call.js';
import type { CallSite } from './call-site.js';

/**
 * What a call has to do with its scope. One that belongs to the root starts with `none`. If it turns out to need a
 * scope, it `holds` the ambient one, or has one `opened` for it. A handler's is `held` by its adapter.
 */
type ScopeUse = 'none' | 'held' | 'holds' | 'opened' | 'run';

/** One call of a function or a method. It keeps its scope open while it runs. */
export class FunctionCall extends Call implements RunningCall {
  previousWork: Work | undefined = undefined;
  nextWork: Work | undefined = undefined;
  onEnd: (() => void) | undefined = undefined;
  private use: ScopeUse;
  private readonly site: CallSite;

  constructor(
    callable: Callable,
    site: CallSite,
    state: Call['state'],
    use: ScopeUse,
    self: unknown,
    args: unknown[],
  ) {
    super(callable, state, self, args, undefined);
    this.site = site;
    this.use = use;
    if (this.holdsScope) state.addWork(this);
  }

  get kind(): 'call' {
    return 'call';
  }

  get label(): string {
    const name = this.callable.name || 'anonymous function';
    return this.ownsScope ? `run(${name})` : `a call of ${name}`;
  }

  /** Its scope is to be committed and closed when it ends. */
  get ownsScope(): boolean {
    return this.use === 'run' || this.use === 'opened';
  }

  get holdsScope(): boolean {
    return this.use !== 'none' && this.use !== 'held';
  }

  release(): void {
    if (!this.holdsScope) return;
    this.state.removeWork(this);
    this.onEnd?.();
  }

  override attempt(): unknown {
    const { state } = this;
    return state.parent === undefined || isCurrent(state) ? super.attempt() : this.attemptInScope();
  }

  /** What a lazy handle, or the scope itself, has given is only known by the end. */
  checkBeforeCommit(): void {
    if (this.use === 'opened')
      this.checkCommit(() => listResources(this.state).find(({ uncommitted }) => uncommitted)?.slot.key);
  }

  protected override withListed(args: unknown[]): unknown[] {
    const { keys } = this.callable;
    if (keys === undefined) return args;
    const all = new Array<unknown>(keys.length + args.length);
    for (let index = 0; index < all.length; index++)
      all[index] = index < keys.length ? this.obtain(keys[index]!) : args[index - keys.length];
    return all;
  }

  protected override resolverAt(index: number, key: Key): Resolver {
    return this.site.resolverAt(index, key);
  }

  protected override prepareFor({ node }: Resolver): void {
    if (this.use === 'none' && needsScope(node, this.state)) this.takeScope();
    if (this.use === 'opened' && has(node, Trait.commits)) this.checkCommitOf(node);
  }

  private attemptInScope(): unknown {
    return makeCurrent(this.state, () => super.attempt());
  }

  private takeScope(): void {
    this.use = this.state.parent === undefined ? 'opened' : 'holds';
    if (this.use === 'opened') {
      this.state = openScope(this.state);
      // The function has to start again to run with its scope as the ambient one.
      if (this.state.container.ambient !== undefined) this.waiting ??= [];
    }
    this.state.addWork(this);
  }

  /** Warns if the scope that was opened for it has something to commit, whose key `findKey` gives. */
  private checkCommit(findKey: () => Key | undefined): void {
    const { site, state } = this;
    const key = !site.hasWarned && state.container.settings.ambient === undefined && findKey();
    if (!key) return;
    const path = [site.name, keyName(key)] as const;
    state.container.warnings.report(separateCommit(...path), path.map(plainStop));
    site.hasWarned = true;
  }

  private checkCommitOf(start: Node): void {
    const next = ({ dependencies }: Node): Node[] => dependencies!.filter((node) => has(node, Trait.commits));
    try {
      this.checkCommit(
        () => findPath(start, next, ({ slot }) => slot?.provider.commit !== undefined)?.at(-1)!.key,
      );
    } catch (error) {
      this.abort(error);
    }
  }
}

/** A transient counts, since the caller never sees it and so cannot clean it up. */
function needsScope(node: Node, { container }: ScopeState): boolean {
  if (node.failed) return false;
  if (node.kind === 'scope' || node.rank !== Rank.none || has(node, Trait.transient | Trait.unloaded))
    return true;
  return refusalAtRoot(container.plan, node, undefined) !== undefined;
}
