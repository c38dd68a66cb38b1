import type { Container } from '../container.js';
import type { Key } from '../keys/key.js';
import type { Slot } from '../planning/slot.js';
import { Cell } from './cell.js';
import type { Closing } from './closing.js';
import { ListIndex, LONG_LIST } from './list-index.js';
import type { Possession } from './ownership.js';
import type { Scope } from './scope.js';

/** `draining` waits for running work; `closed` starts with the first cleanup. */
export const Phase = { open: 0, draining: 1, closed: 2 } as const;

/** The level of the root, and of a scope nested past the last level. */
export const NO_LEVEL = -1;

/** Something that a scope waits for before it cleans up. */
export interface Work {
  readonly label: string;
  /** A hold also keeps the scope resolving. */
  readonly holds: boolean;
  previousWork: Work | undefined;
  nextWork: Work | undefined;
}

/** What most scopes never need, kept apart so that they stay small. */
export class Extras {
  controller: AbortController | undefined;
  aborted: { readonly reason: unknown } | undefined;
  stopListening: (() => void) | undefined;
  /** What each provider has taken through a lazy handle. */
  lazyLinks: Map<Slot, Set<Key>> | undefined;
  /** After a timeout: what it has had, so that a factory that finishes late does not claim it again. */
  formerlyOwned: WeakSet<object> | undefined;
  committing: Promise<void> | undefined;
  /** At the root: the latest cleanup of singletons that were taken out of service. */
  retiring: Promise<unknown[]> | undefined;
  deadlines: ReturnType<typeof setTimeout>[] | undefined;
  cellIndex: ListIndex<Slot, Cell> | undefined;
  possessionIndex: ListIndex<unknown, Possession> | undefined;
  openedAt: number | undefined;
}

/** The inside of a scope. Generated code reads and writes `cells`, `mask` and `possessions` directly. */
export class ScopeState {
  readonly container: Container;
  readonly parent: ScopeState | undefined;
  /** An index into the container's levels. */
  readonly level: number;
  readonly scope: Scope;
  phase: number;
  cells: Cell | undefined;
  /** The bits of the slots that have a cell here. */
  mask: number;
  /** What it must commit or clean up, the newest first. */
  possessions: Possession | undefined;
  work: Work | undefined;
  firstChild: ScopeState | undefined;
  previousSibling: ScopeState | undefined;
  nextSibling: ScopeState | undefined;
  /** What `close` has returned, until that is settled. */
  outcome: Promise<void> | undefined;
  closing: Closing | undefined;
  extras: Extras | undefined;

  constructor(container: Container, parent: ScopeState | undefined, level: number) {
    this.container = container;
    this.parent = parent;
    this.level = level;
    this.scope = container.facadeOf(this);
    this.phase = Phase.open;
    this.cells = undefined;
    this.mask = 0;
    this.possessions = undefined;
    this.work = undefined;
    this.firstChild = undefined;
    this.previousSibling = undefined;
    this.nextSibling = parent?.firstChild;
    this.outcome = undefined;
    this.closing = undefined;
    this.extras = undefined;
    if (parent === undefined) return;
    if (parent.firstChild !== undefined) parent.firstChild.previousSibling = this;
    parent.firstChild = this;
  }

  more(): Extras {
    return (this.extras ??= new Extras());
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
    return (this.more().cellIndex ??= new ListIndex<Slot, Cell>((cell) => cell.slot)).find(this.cells, slot);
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
    this.previousSibling = this.nextSibling = this.cells = this.outcome = this.closing = undefined;
    this.mask = 0;
    const { extras } = this;
    if (extras === undefined) return;
    extras.stopListening?.();
    extras.deadlines = extras.lazyLinks = extras.cellIndex = extras.possessionIndex = undefined;
  }
}
