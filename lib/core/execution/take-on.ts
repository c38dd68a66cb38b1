// Makes the finished result of a plain factory the scope's.
import type { Node, TakeOn } from '../planning/node.js';
import type { Cell } from '../scopes/cell.js';
import { adopt, DISPOSER_NAMES } from '../scopes/ownership.js';
import type { ScopeState } from '../scopes/scope-state.js';
import { injectMethods } from './methods.js';
import { Table } from './table.js';

export function takeOn(node: Node, state: ScopeState, builtFor: Cell | undefined, instance: unknown): void {
  adopt(state, node, instance, builtFor);
  injectMethods(node, instance, state);
}

/** The same for one factory alone. Its results share a shape, so the engine can answer these lookups in advance. */
export function generateTakeOn(): TakeOn | undefined {
  const table = new Table();
  const disposers = DISPOSER_NAMES.map((name) => table.use(name)).map(
    (name) => `${name} in instance && typeof instance[${name}] === 'function' ? ${name} : `,
  );
  // The result may be a proxy, whose traps may throw.
  return table.evaluate(`function takeOn(node, state, builtFor, instance) {
    let disposer;
    try { if (typeof instance === 'object' && instance !== null) disposer = ${disposers.join('')}false; } catch {}
    if (disposer === undefined) return ${table.use(takeOn)}(node, state, builtFor, instance);
    const hasNoMarkers = Object.getPrototypeOf(instance) === node.prototype && node.methods.length === 0;
    ${table.use(adopt)}(state, node, instance, builtFor, disposer);
    if (!hasNoMarkers) ${table.use(injectMethods)}(node, instance, state);
  }`) as TakeOn | undefined;
}
