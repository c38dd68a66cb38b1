import type { BuildHost } from '../building/host.js';
import type { ScopeState } from '../scopes/scope-state.js';
import type { CallSites } from './call-site.js';

/** What injected calls need of a container. */
export interface InjectionHost extends BuildHost {
  readonly callSites: CallSites;
}

export type CallScope = ScopeState<InjectionHost>;
