import { GCProfiler, type HeapSpaceStatistics } from 'node:v8';
import { DependencyConfigurator } from 'scopewire';
import { expect, test } from 'vitest';

class Connection {
  dispose() {}
}
class Users {
  static inject = [Connection] as const;
  constructor(readonly connection: Connection) {}
}

const oldSpace = ({ heapSpaceStatistics }: { heapSpaceStatistics: HeapSpaceStatistics[] }) =>
  heapSpaceStatistics.find(({ spaceName }) => spaceName === 'old_space')!.spaceUsedSize;

async function bytesPutInOldSpace(run: () => Promise<void>) {
  const profiler = new GCProfiler();
  profiler.start();
  await run();
  const sizes = profiler
    .stop()
    .statistics.flatMap(({ beforeGC, afterGC }) => [oldSpace(beforeGC), oldSpace(afterGC)]);
  expect(sizes.length).toBeGreaterThan(4);
  return sizes.slice(1).reduce((sum, size, index) => sum + Math.max(0, size - sizes[index]!), 0);
}

test.each([true, false])(
  'after a burst of open scopes, short ones still die young (compile: %s)',
  async (compile) => {
    const di = new DependencyConfigurator({ compile }).addScoped(Connection).addScoped(Users);
    const open = () => {
      const scope = di.scope();
      scope.resolveSync(Users);
      return scope;
    };
    const serve = async () => {
      for (let index = 0; index < 300_000; index++) await open().close();
    };
    for (const scope of Array.from({ length: 200_000 }, open)) await scope.close();
    await serve();
    // One cell alone is 48 bytes.
    expect((await bytesPutInOldSpace(serve)) / 300_000).toBeLessThan(20);
  },
);
