import { ownMetadata } from '../metadata.js';
import { type Lifecycle, methodOf, type Request, type Requests } from './request.js';

interface Descriptor {
  readonly token: unknown;
  readonly multiple?: boolean;
  readonly isOptional?: boolean;
  readonly transform?: unknown;
}

/** tsyringe decorates only parameters. */
export function readTsyringe(target: Function): Requests {
  const tokens = Object.entries(ownMetadata<object>('injectionTokens', target) ?? {});
  return { parameters: tokens.map(([position, token]) => [Number(position), toRequest(token)]), fields: [] };
}

/** Its lifetimes go straight to its own container, and its one hook is `dispose()`, as here. */
export function tsyringeLifecycle(target: Function): Lifecycle | undefined {
  return ownMetadata('injectionTokens', target) === undefined ? undefined : { init: [], dispose: [] };
}

/** Older releases store the token of `@inject` bare. */
function toRequest(stored: unknown): Request {
  const isDescriptor = typeof stored === 'object' && stored !== null && 'token' in stored;
  const { token, multiple, isOptional, transform }: Descriptor = isDescriptor ? stored : { token: stored };
  if (transform !== undefined)
    return { unsupported: `tsyringe's @inject${multiple ? 'All' : ''}WithTransform()` };
  return { token, later: methodOf(token, 'wrap'), isMultiple: multiple, isOptional };
}
