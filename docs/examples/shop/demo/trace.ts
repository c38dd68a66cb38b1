import type { DependencyConfigurator, Scope } from 'scopewire';

type Steps = Record<'built' | 'failed' | 'committed' | 'cleaned', string[]>;

/** Runs `work`, then prints what each scope that opened meanwhile built, committed and closed. */
export async function traced<T>(
  di: DependencyConfigurator,
  title: string,
  work: () => Promise<T>,
): Promise<T> {
  console.log(`\n${title}`);
  const scopes = new Map<Scope, Steps>();
  let open = 0;
  let onAllClosed = () => {};
  const stop = di.observe((event) => {
    if (event.type === 'scope-opened') {
      scopes.set(event.scope, { built: [], failed: [], committed: [], cleaned: [] });
      open++;
    } else if (event.type !== 'scope-closed') {
      scopes.get(event.scope)?.[event.type].push(event.name);
    } else if (scopes.has(event.scope) && --open === 0) {
      onAllClosed();
    }
  });
  try {
    const result = await work();
    // A request's scope closes just after its response.
    if (open > 0) await new Promise<void>((resolve) => (onAllClosed = resolve));
    for (const steps of scopes.values()) print(steps);
    return result;
  } finally {
    stop();
  }
}

function print({ built, failed, committed, cleaned }: Steps): void {
  const list = (names: string[]) => names.join(', ') || 'nothing';
  console.log(`  scope  built      ${list(built)}`);
  if (failed.length > 0) console.log(`         failed     ${list(failed)}`);
  console.log(`         committed  ${list(committed)}`);
  console.log(`         closed     ${list(cleaned)}`);
}
