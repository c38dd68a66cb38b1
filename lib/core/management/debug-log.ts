import type { EventIn } from './events.js';

interface Scope {
  readonly parent: Scope | undefined;
  readonly level: string | undefined;
}

/** Whether `DEBUG` names scopewire, in the notation of the `debug` package. */
export function isDebugging(): boolean {
  let patterns: string[];
  try {
    patterns = globalThis.process?.env.DEBUG?.split(/[\s,]+/) ?? [];
  } catch {
    // Deno refuses to read the environment without a permission.
    return false;
  }
  const names = (pattern: string): boolean =>
    pattern.endsWith('*') ? 'scopewire:'.startsWith(pattern.slice(0, -1)) : pattern === 'scopewire';
  return (
    patterns.some(names) && !patterns.some((pattern) => pattern.startsWith('-') && names(pattern.slice(1)))
  );
}

const numbers = new WeakMap<Scope, number>();
let scopeCount = 0;

/** One line for each event, on standard error. It shows names and times, never a value. */
export function logEvent(event: EventIn<Scope>): void {
  const { scope } = event;
  if (scope.parent !== undefined && !numbers.has(scope)) numbers.set(scope, ++scopeCount);
  const words = [
    'scopewire',
    scope.parent ? `${scope.level ?? 'scope'}#${numbers.get(scope)}` : 'root',
    event.type,
  ];
  if ('name' in event) words.push(event.name, `(${event.lifetime})`);
  if ('duration' in event) words.push(`${event.duration.toFixed(2)} ms`);
  if ('error' in event) words.push(`with ${event.error instanceof Error ? event.error.name : 'an error'}`);
  console.error('%s', words.join(' '));
}
