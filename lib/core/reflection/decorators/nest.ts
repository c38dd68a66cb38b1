import { nearestMetadata, ownMetadata } from '../metadata.js';
import { type Lifecycle, methodOf, type Request, type Requests } from './request.js';

type Parameter = { readonly index: number; readonly param: unknown };
type Field = { readonly key: string | symbol; readonly type: unknown };

/** By the value of Nest's `Scope`. Its default says nothing, since a consumer inherits the scope of what it needs. */
const SCOPES: Lifecycle['scope'][] = [
  undefined,
  { lifetime: 'transient', written: 'Scope.TRANSIENT' },
  { lifetime: 'scoped', written: 'Scope.REQUEST' },
];
const INIT_HOOKS = ['onModuleInit', 'onApplicationBootstrap'];
const DISPOSE_HOOKS = ['onModuleDestroy', 'beforeApplicationShutdown', 'onApplicationShutdown'];

export function readNest(target: Function, count: number): Requests {
  const parameters = new Map<number, Request>();
  // `@Dependencies()` writes its tokens over the types.
  for (const [position, type] of (ownMetadata<unknown[]>('design:paramtypes', target) ?? []).entries())
    if (methodOf(type, 'forwardRef')) parameters.set(position, fromToken(type));
  for (const { index, param } of tokensOf(target, count)) parameters.set(index, fromToken(param));
  for (const index of ownMetadata<number[]>('optional:paramtypes', target) ?? [])
    parameters.set(index, { ...parameters.get(index), isOptional: true });

  const optionalFields = nearestMetadata<unknown[]>('optional:properties_metadata', target) ?? [];
  const fields = ownMetadata<Field[]>('self:properties_metadata', target) ?? [];
  return {
    parameters: [...parameters],
    fields: fields.map(({ key, type }) => [
      key,
      { ...fromToken(type), isOptional: optionalFields.includes(key) },
    ]),
  };
}

export function nestLifecycle(target: Function): Lifecycle | undefined {
  if (!nearestMetadata('__injectable__', target) && !nearestMetadata('__controller__', target))
    return undefined;
  const has = (name: string): boolean => name in target.prototype;
  const scope = nearestMetadata<{ scope?: number }>('scope:options', target)?.scope ?? 0;
  return { scope: SCOPES[scope], init: INIT_HOOKS.filter(has), dispose: DISPOSE_HOOKS.filter(has) };
}

/** Nest applies a base class's tokens, by position, even to a subclass that has a constructor of its own. */
function tokensOf(target: Function, count: number): readonly Parameter[] {
  return (
    ownMetadata<Parameter[]>('self:paramtypes', target) ??
    (nearestMetadata<Parameter[]>('self:paramtypes', target) ?? []).filter(({ index }) => index < count)
  );
}

function fromToken(token: unknown): Request {
  if (token === 'INQUIRER') return { unsupported: "NestJS's @Inject(INQUIRER)" };
  return { token, later: methodOf(token, 'forwardRef') };
}
