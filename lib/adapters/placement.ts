// Where the scope of a request or a job opens: under which scope, and at which level.
import { type DependencyConfigurator, Scope } from '../index.js';

/** `Args` are what the adapter has of the work, such as `[req, res]` or `[job]`. */
export interface PlacementOptions<Args extends unknown[]> {
  /**
   * Picks the longer-lived scope to open under, such as a tenant's. It must give an open scope of this
   * container, or `di.root`. That scope stays yours to close.
   */
  parent?: (...args: Args) => Scope | PromiseLike<Scope>;
  /** The level of the new scope. Under a `parent` it is `request` by default, if there is such a level. */
  level?: string;
}

/** Applies the `parent` and `level` options of one adapter, which `caller` names in errors. */
export class Placement<Args extends unknown[]> {
  readonly #di: DependencyConfigurator;
  readonly #caller: string;
  readonly #parent: PlacementOptions<Args>['parent'];
  readonly #level: string | undefined;

  constructor(di: DependencyConfigurator, caller: string, { parent, level }: PlacementOptions<Args>) {
    if (parent !== undefined && typeof parent !== 'function') {
      throw new TypeError(`The parent option of ${caller} must be a function: { parent: () => scope }.`);
    }
    if (level !== undefined && !di.levels.includes(level)) {
      throw new TypeError(`The level option of ${caller} must be one of: ${di.levels.join(', ')}.`);
    }
    this.#di = di;
    this.#caller = caller;
    this.#parent = parent;
    // Left to take the next level, the children of a `request` scope would share all that has that level.
    this.#level = level ?? (parent !== undefined && di.levels.includes('request') ? 'request' : undefined);
  }

  /** The levels that a new scope and those above it can have. */
  get levels(): readonly string[] {
    const { levels } = this.#di;
    if (this.#parent === undefined)
      return [this.#level ?? levels.filter((level) => level !== 'session').slice(0, 1)].flat();
    return this.#level === undefined ? levels : levels.slice(0, levels.indexOf(this.#level) + 1);
  }

  /** The scope to open under. It is a promise only if `parent` made one. */
  pick(args: Args): Scope | Promise<Scope> {
    const { root } = this.#di;
    const parent = this.#parent;
    if (parent === undefined) return root;
    // A kept-alive connection may still have another request's scope as its ambient one.
    const picked = root.enter(() => parent(...args));
    if (picked instanceof Scope || typeof picked?.then !== 'function') return this.#checked(picked);
    return Promise.resolve(picked).then((scope) => this.#checked(scope));
  }

  /** Opens a scope under what `pick` gave. It throws `SCOPE_CLOSED` only if the container is closing. */
  open(parent: Scope, signal?: AbortSignal): Scope {
    const { root } = this.#di;
    const level = this.#level;
    if (parent !== root) {
      if (root.closed) return root.scope();
      if (parent.closed) {
        throw new Error(
          `The parent option of ${this.#caller} gave a scope that is closed. ` +
            'Take a scope out of your cache before you close it.',
        );
      }
    }
    return parent.scope(level === undefined && signal === undefined ? undefined : { level, signal });
  }

  /** Whether a scope that is open already is where these options would have put it. */
  agreesWith(scope: Scope, parent: Scope): boolean {
    if (this.#parent !== undefined && scope.parent !== parent) return false;
    return this.#level === undefined || scope.level === this.#level;
  }

  /** Whether an error of `pick` or `open` only says that the container is closing. */
  isShutdown(error: unknown): boolean {
    return (error as { code?: unknown } | undefined)?.code === 'SCOPE_CLOSED' && this.#di.root.closed;
  }

  #checked(picked: unknown): Scope {
    const option = `The parent option of ${this.#caller}`;
    if (!(picked instanceof Scope)) {
      const given = picked === undefined || picked === null ? picked : `a value of type ${typeof picked}`;
      throw new TypeError(
        `${option} gave ${given}, not a scope. Throw to refuse the work, or return di.root for no parent.`,
      );
    }
    if (rootOf(picked) !== this.#di.root) {
      throw new TypeError(
        `${option} gave a scope of another container. Open it on the one given to ${this.#caller}.`,
      );
    }
    return picked;
  }
}

export function rootOf(scope: Scope): Scope {
  return scope.parent === undefined ? scope : rootOf(scope.parent);
}
