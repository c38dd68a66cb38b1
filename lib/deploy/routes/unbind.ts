// JavaScript does not tell which function a bound one calls. V8's inspector does, inside the process and with no port.
import type { Runtime, Session } from 'node:inspector';
import { types } from 'node:util';
import { runInThisContext } from 'node:vm';

/** What `target.bind(receiver, ...args)` was given. */
export interface Binding {
  readonly target: Function;
  readonly receiver: unknown;
  readonly args: readonly unknown[];
}

/** The inspector reaches a value only through a global. */
const GLOBAL = 'scopewire.unbind';
const PARTS = ['[[TargetFunction]]', '[[BoundThis]]', '[[BoundArgs]]'];

/** Undefined for any other function, and where there is no inspector, as in Bun or under `node --permission`. */
export function unbind(fn: Function): Binding | undefined {
  if (types.isProxy(fn)) return undefined;
  // The one that the inspector sees, which a sandbox such as Jest's is not.
  const global = runInThisContext('globalThis') as Record<string, unknown>;
  const exchange: { fn: Function; binding?: Binding } = { fn };
  let session: Session | undefined;
  try {
    global[GLOBAL] = exchange;
    session = new (process.getBuiltinModule('node:inspector').Session)();
    session.connect();
    const { objectId } = ask<Runtime.EvaluateReturnType>(session, 'Runtime.evaluate', {
      expression: `globalThis['${GLOBAL}'].fn`,
    }).result;
    const { internalProperties = [] } = ask<Runtime.GetPropertiesReturnType>(
      session,
      'Runtime.getProperties',
      { objectId, ownProperties: true },
    );
    const parts = PARTS.map((part) => internalProperties.find(({ name }) => name === part)?.value);
    if (parts.includes(undefined)) return undefined;
    ask(session, 'Runtime.callFunctionOn', {
      objectId,
      functionDeclaration: `(target, receiver, args) => { globalThis['${GLOBAL}'].binding = { target, receiver, args }; }`,
      arguments: parts.map((part) => ({ objectId: part!.objectId })),
    });
    return exchange.binding;
  } catch {
    return undefined;
  } finally {
    session?.disconnect();
    Reflect.deleteProperty(global, GLOBAL);
  }
}

/** A session on its own thread answers before `post` returns. */
function ask<T>(session: Session, method: string, parameters: object): T {
  let answer: object | undefined;
  session.post(method, parameters, (_error, result) => (answer = result));
  if (!answer) throw new Error(`The inspector did not answer ${method}.`);
  return answer as T;
}
