import type { HandlerLog } from '../injection/handler-log.js';
import type { InjectionHost } from '../injection/host.js';
import type { PlanSource } from '../planning/plan.js';

/** What looks at a whole container needs all of it. */
export interface ManagedContainer extends InjectionHost, PlanSource {
  readonly handlers: HandlerLog;
}
