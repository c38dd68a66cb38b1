import assert from 'node:assert/strict';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { DependencyConfigurator } from 'scopewire';

const COUNT = 100_000;

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

function heapUsed() {
  collect();
  collect();
  return process.memoryUsage().heapUsed;
}

/** The heap's growth for each open, empty scope, including what its parent keeps to track it. */
export async function bytesPerScope() {
  const di = new DependencyConfigurator();
  const scopes = Array.from({ length: COUNT });
  const before = heapUsed();
  for (let index = 0; index < COUNT; index++) scopes[index] = di.scope();
  const bytes = (heapUsed() - before) / COUNT;
  assert.equal(new Set(scopes.filter((scope) => !scope.closed)).size, COUNT);
  await di.close();
  assert.ok(scopes.every((scope) => scope.closed));
  return bytes;
}
