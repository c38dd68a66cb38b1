import type { Key } from '../keys/key.js';
import type { Slot } from '../planning/slot.js';
import { Cell } from './cell.js';
import type { ScopeHost } from './host.js';
import { ListIndex, LONG_LIST } from './list-index.js';
import type { Resource } from './resource.js';

/** `draining` waits for running work; `closed` starts with the first cleanup. */
export const Phase = { open: 0, draining: 1, closed: 2 } as const;

/** The level of the root, and of a scope nested past the last level. */
export const NO_LEVEL = -1;

/** Something that a scope waits for before it cleans up. */
export interface Work {
  readonly label: string;
  /** Anything but a build also keeps a closing scope resolving. */
  readonly kind: 'build' | 'hold' | 'call';
  /** Whether it is a call that will commit and close the scope, as `run` does. */
  readonly ownsScope?: boolean;
  previousWork: Work | undefined;
  nextWork: Work | undefined;
}

/** The error that the work in a scope ended with. Boxed, since `undefined` can be thrown too. */
export interface WorkError {
  readonly error: unknown;
}

/** Hears of errors that must not change how the work ends. It never throws. */
export interface Reporter {
  report(error: unknown): unknown;
}

/** A transaction of `scopewire/database`, as its scope knows it. */
export interface EnlistedTransaction {
  /** Whether what it commits is saved only when the parent scope commits. */
  readonly isSavepoint: boolean;
  /** Starts the rollback, unless it has ended. Its cleanup waits for that. */
  rollBack(): void;
}

// Most scopes need none of the next four, so each is made on first use.

/** What depends on whether a scope commits. */
export class Outcome {
  afterCommit: (() => unknown)[] = [];
  afterRollback: ((error: unknown) => unknown)[] = [];
  isRollbackOnly = false;
  readonly transactions: EnlistedTransaction[] = [];
}

/** What stands behind a scope's `signal`. */
export class Cancellation {
  controller: AbortController | undefined;
  aborted: { readonly reason: unknown } | undefined;
  /** Stops following the signal that the scope was opened with. */
  stopListening: (() => void) | undefined;
}

/** What has come up while a scope closes. */
export class Closing {
  failed: WorkError | undefined;
  failures: unknown[] | undefined;
  /** Only its parent is closing it, so the parent's caller gets its failures. */
  reportsToParent = false;
  timedOut = false;
  deadlines: ReturnType<typeof setTimeout>[] | undefined;
  onIdle: (() => void) | undefined;
}

/** Lookup tables over a scope's instances. */
export class Indexes {
  cells: ListIndex<Slot, Cell> | undefined;
  resources: ListIndex<unknown, Resource> | undefined;
  /** What each provider has taken through a lazy handle. */
  lazyUses: Map<Slot, Set<Key>> | undefined;
  /** After a timeout: what the scope has had, so that a factory that finishes late does not claim it again. */
  formerlyOwned: WeakSet<object> | undefined;
}

/** The inside of a scope. Generated code reads and writes `cells`, `mask` and `resources` directly. */
export class ScopeState<Host extends ScopeHost = ScopeHost> {
  readonly container: Host;
  readonly parent: ScopeState<Host> | undefined;
  /** An index into the container's levels. */
  readonly level: number;
  /** The `Scope` that users hold, once anyone has asked for `scope`. */
  facade: object | undefined;
  phase: number;
  /** Its cached instances, the newest first. */
  cells: Cell | undefined;
  /** The bits of the slots that have a cell here. */
  mask: number;
  /** What it must commit or clean up, the newest first. */
  resources: Resource | undefined;
  work: Work | undefined;
  firstChild: ScopeState | undefined;
  previousSibling: ScopeState | undefined;
  nextSibling: ScopeState | undefined;
  /** A commit that is running, or has failed. */
  committing: Promise<void> | undefined;
  /** What `close` has returned, until that is settled. */
  closePromise: Promise<void> | undefined;
  closing: Closing | undefined;
  cancellation: Cancellation | undefined;
  indexes: Indexes | undefined;
  outcome: Outcome | undefined;
  /** Set if an adapter has opened it, for a request or a job. */
  reporter: Reporter | undefined;

  constructor(container: Host, parent: ScopeState<Host> | undefined, level: number) {
    this.container = container;
    this.parent = parent;
    this.level = level;
    this.facade = undefined;
    this.phase = Phase.open;
    this.cells = undefined;
    this.mask = 0;
    this.resources = undefined;
    this.work = undefined;
    this.firstChild = undefined;
    this.previousSibling = undefined;
    this.nextSibling = parent?.firstChild;
    this.committing = undefined;
    this.closePromise = undefined;
    this.closing = undefined;
    this.cancellation = undefined;
    this.indexes = undefined;
    this.outcome = undefined;
    this.reporter = undefined;
    if (parent === undefined) return;
    if (parent.firstChild !== undefined) parent.firstChild.previousSibling = this;
    parent.firstChild = this;
  }

  get scope(): object {
    return (this.facade ??= this.container.facadeOf(this));
  }

  ensureIndexes(): Indexes {
    return (this.indexes ??= new Indexes());
  }

  findCell(slot: Slot): Cell | undefined {
    if ((this.mask & slot.bit) === 0) return undefined;
    let cell = this.cells;
    for (let steps = 0; cell !== undefined && cell.slot !== slot; cell = cell.next) {
      if (++steps === LONG_LIST) return this.#findInIndex(slot);
    }
    return cell;
  }

  #findInIndex(slot: Slot): Cell | undefined {
    return (this.ensureIndexes().cells ??= new ListIndex<Slot, Cell>((cell) => cell.slot)).find(
      this.cells,
      slot,
    );
  }

  addCell(slot: Slot, value: unknown): Cell {
    this.mask |= slot.bit;
    return (this.cells = new Cell(slot, value, this.cells));
  }

  addWork(work: Work): void {
    work.nextWork = this.work;
    if (this.work !== undefined) this.work.previousWork = work;
    this.work = work;
  }

  removeWork(work: Work): void {
    const { previousWork, nextWork } = work;
    if (nextWork !== undefined) nextWork.previousWork = previousWork;
    if (previousWork !== undefined) previousWork.nextWork = nextWork;
    else this.work = nextWork;
    work.previousWork = work.nextWork = undefined;
    if (this.work === undefined) this.closing?.onIdle?.();
  }

  runningWork(): Work[] {
    const running: Work[] = [];
    for (let work = this.work; work !== undefined; work = work.nextWork) running.push(work);
    return running;
  }

  /** The open children, the newest first. */
  children(): ScopeState[] {
    const children: ScopeState[] = [];
    for (let child = this.firstChild; child !== undefined; child = child.nextSibling) children.push(child);
    return children;
  }

  /** Leaves its parent, and lets go of its instances. */
  release(): void {
    const { parent, previousSibling, nextSibling } = this;
    if (nextSibling !== undefined) nextSibling.previousSibling = previousSibling;
    if (previousSibling !== undefined) previousSibling.nextSibling = nextSibling;
    else if (parent !== undefined) parent.firstChild = nextSibling;
    this.previousSibling = this.nextSibling = this.cells = this.closePromise = this.closing = undefined;
    this.mask = 0;
    this.cancellation?.stopListening?.();
    const { indexes } = this;
    if (indexes !== undefined) indexes.lazyUses = indexes.cells = indexes.resources = undefined;
  }
}
