import { DependencyConfigurator, injected, Scope, token } from 'scopewire';
import { onTestFinished } from 'vitest';

export const Db = token<never>('Db');
// oxlint-disable-next-line typescript/no-explicit-any -- it is another library's in each spec
export const Tx = token<any>('Tx');

/** Gives a function that runs work in a scope of its own. */
export function runnerOn<T>(db: T, provider: object, close: (db: T) => unknown) {
  const di = new DependencyConfigurator({ strict: true })
    .addSingleton(Db, { useValue: db as never, dispose: () => close(db) })
    .addScoped(Tx, provider);
  onTestFinished(() => di.close());
  return (work: (tx, scope: Scope) => unknown) =>
    di.run(injected([Tx, Scope], async (tx, scope) => [await work(tx, scope)]));
}
