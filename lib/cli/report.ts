// What `check` and `check --app` print alike.
import type { DependencyConfigurator, Warning } from '../index.js';

export type Report = Awaited<ReturnType<DependencyConfigurator['report']>>;

export function describeWarning({ code, message }: Warning): string {
  return `Warning ${code}: ${message}\n`;
}

export function printList(heading: string, lines: readonly string[]): void {
  if (lines.length > 0) console.log('%s', [heading, ...lines].join('\n  ') + '\n');
}

export function printUnchecked(lines: readonly string[]): void {
  printList('Not checked:', lines);
}

/** Node would print each of them a second time. */
export function muteDefaultWarnings(): void {
  const listeners = process.listeners('warning');
  process.removeAllListeners('warning').on('warning', (warning) => {
    if (warning.name !== 'ScopewireWarning') for (const listener of listeners) listener(warning);
  });
}
