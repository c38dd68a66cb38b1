// Plays a scenario against a real container. It judges nothing.
import { Dependency, DependencyConfigurator, injected, type Key, type Lazy, type Scope } from 'scopewire';
import { vi } from 'vitest';
import { Application, CaughtScope, Instance, Tenant } from './application.js';
import { LEVELS, type Ref } from './graph.js';
import { Journal, type ScopeRecord } from './journal.js';
import type { Action, AskStyle, Scenario, ScopeChoice } from './scenario.js';

/** More than a scope keeps in a plain list, and than its mask has bits. */
const CROWD = Array.from(
  { length: 34 },
  () =>
    class Bystander {
      dispose() {}
    },
);

const USUAL_SCOPE = { session: false, tenant: true, crowded: false };

const ASK: Record<AskStyle, (scope: Scope, key: Key) => unknown> = {
  resolve: (scope, key) => scope.resolve(key),
  resolveSync: (scope, key) => scope.resolveSync(key),
  injected: (scope, key) => scope.resolveSync(injected([key], (given: unknown) => given))(),
  marker: (scope, key) => scope.resolveSync((given = Dependency(key)) => given)(),
};

const pick = <T>(list: readonly T[], index: number): T | undefined => list.at(-1 - (index % list.length));

/** It needs `setTimeout` to be faked. */
export async function play(scenario: Scenario, di: DependencyConfigurator): Promise<Journal> {
  const player = new Player(scenario, di);
  await player.play();
  return player.journal;
}

class Player {
  readonly journal = new Journal();
  readonly #scenario: Scenario;
  readonly #application: Application;
  readonly #root: ScopeRecord;
  /** The scopes of this round. */
  #scopes: ScopeRecord[] = [];

  constructor(scenario: Scenario, di: DependencyConfigurator) {
    this.#scenario = scenario;
    this.#application = new Application(di, scenario.graph, this.journal);
    this.#root = { name: 'root', scope: di.root, commits: [], closes: [] };
    this.journal.scopes.push(this.#root);
    if (scenario.steps.some(([action]) => action.do === 'open' && action.crowded))
      for (const Bystander of CROWD) di.addScoped(Bystander);
  }

  async play(): Promise<void> {
    const { graph, steps, rounds, registersBackwards } = this.#scenario;
    for (const service of registersBackwards ? graph.toReversed() : graph)
      if (!service.late) this.#application.register(service);

    for (let round = 1; round <= rounds; round++) {
      this.#scopes = [];
      this.#open(this.#root, USUAL_SCOPE);
      for (const [action, pause] of steps) {
        if (action.do === 'finish all') await this.#finishAll();
        else if (action.do === 'time out') await this.#timeOut();
        else this.#act(action, round === rounds);
        if (pause === 'all') await this.#lull();
        else for (let tick = 0; tick < pause; tick++) await Promise.resolve();
      }
      await this.#finishAll();
      // Any other scope is left for the root to close.
      this.#close(this.#scopes[0]!, false);
      await this.#finishAll();
    }
    this.#close(this.#root, false);
    await this.#finishAll();
  }

  #act(action: Action, isLastRound: boolean): void {
    const { journal } = this;
    const at = this.#choose('scope' in action ? action.scope : 'root');
    switch (action.do) {
      case 'ask':
        if (action.twice) this.#ask(at, action.ref, 'resolve');
        return this.#ask(at, action.ref, action.style);
      case 'open':
        return this.#open(action.session ? this.#root : at, action);
      case 'use handle':
        return this.#useHandle(action.handle, action.sync);
      case 'finish one':
        return this.#finishOne(action.gate);
      case 'commit':
        return void journal.watch(
          () => at.scope.commit(),
          {},
          (span) => at.commits.push(span),
        );
      case 'close':
        return at !== this.#root || isLastRound ? this.#close(at, action.withError) : undefined;
      case 'register': {
        const service = this.#scenario.graph.find((each) => !journal.registered.has(each));
        if (service && this.#root.closes.length === 0) this.#application.register(service);
      }
    }
  }

  #choose(choice: ScopeChoice): ScopeRecord {
    if (choice === 'new') this.#open(this.#root, USUAL_SCOPE);
    return choice === 'root' ? this.#root : pick(this.#scopes, choice === 'new' ? 0 : choice)!;
  }

  #open(parent: ScopeRecord, options: typeof USUAL_SCOPE): void {
    if (parent.scope.closed) return;
    const scope = parent.scope.scope(options.session ? { level: 'session' } : undefined);
    const next = parent === this.#root ? 'request' : parent.level && LEVELS[LEVELS.indexOf(parent.level) + 1];
    const name = `scope ${this.journal.scopes.length}`;
    const tenant = options.tenant ? { name } : undefined;
    scope.provide(CaughtScope, scope);
    if (tenant) scope.provide(Tenant, tenant);
    if (options.crowded) for (const Bystander of CROWD) scope.resolveSync(Bystander);
    const level = options.session ? 'session' : next;
    const record = { name, scope, parent, level, tenant, commits: [], closes: [] };
    this.#scopes.push(record);
    this.journal.scopes.push(record);
  }

  #ask(scope: ScopeRecord, loose: Ref, wanted: AskStyle): void {
    const { graph } = this.#scenario;
    const suitable = graph.filter(({ tier }) => tier === 0 || scope !== this.#root);
    const service = pick(suitable, loose.target) ?? graph[0]!;
    const isAbsent = !this.journal.registered.has(service) && loose.via !== 'all';
    const ref: Ref = {
      via: isAbsent ? 'optional' : loose.via,
      target: loose.via === 'all' ? (service.group ?? 0) : service.id,
      form: loose.form === 'own' ? 'A' : loose.form,
    };
    // A function called on the root would get a scope of its own.
    const style = scope === this.#root && wanted !== 'resolveSync' ? 'resolve' : wanted;
    const isCall = style === 'injected' || style === 'marker';
    ignoreFailure(() =>
      this.journal.watch(
        () => ASK[style](scope.scope, this.#application.keyOf(ref)),
        { sync: style === 'resolveSync' },
        (ask) => this.journal.requests.push({ ref, scope, ask, isCall }),
      ),
    );
  }

  #useHandle(index: number, sync: boolean): void {
    const { requests, handleUses } = this.journal;
    const asks = [...requests.map(({ ask }) => ask), ...[...handleUses.values()].flat()];
    const delivered = new Set(asks.filter((ask) => !ask.failed).map((ask) => ask.outcome));
    for (const each of delivered) {
      const parts = each instanceof Instance ? each.build.args : Array.isArray(each) ? each : [];
      for (const part of parts) delivered.add(part);
    }
    const handles = [...delivered].filter((each): each is Lazy<unknown> => 'getSync' in Object(each));
    const handle = pick(handles, index);
    if (handle === undefined) return;
    ignoreFailure(() =>
      this.journal.watch(
        () => (sync ? handle.getSync() : handle.get()),
        { sync },
        (use) => handleUses.set(handle, [...(handleUses.get(handle) ?? []), use]),
      ),
    );
  }

  #close(at: ScopeRecord, withError: boolean): void {
    const error = withError ? new Error(`the work in ${at.name} failed`) : undefined;
    void this.journal.watch(
      () => at.scope.close(error && { error }),
      { error },
      (span) => at.closes.push(span),
    );
  }

  #finishOne(index: number): void {
    const { gates } = this.#application;
    gates.splice(index % gates.length, 1)[0]?.();
  }

  async #finishAll(): Promise<void> {
    await this.#lull();
    for (let turn = 0; this.#application.gates.length > 0; turn++) {
      if (turn > 2000) throw new Error('The work never ends.');
      this.#finishOne(pick(this.#scenario.order, turn)!);
      await this.#lull();
    }
    this.journal.standstills.push(this.journal.now());
  }

  async #timeOut(): Promise<void> {
    await this.#lull();
    if (vi.getTimerCount() > 0) this.journal.timeouts.push(this.journal.now());
    vi.runOnlyPendingTimers();
  }

  async #lull(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    this.journal.lulls.push(this.journal.now());
  }
}

/** The journal has it. */
function ignoreFailure(work: () => unknown): void {
  try {
    work();
  } catch {}
}
