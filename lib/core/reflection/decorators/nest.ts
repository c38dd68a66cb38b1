import { nearestMetadata, ownMetadata } from '../metadata.js';
import { methodOf, type Request, type Requests } from './request.js';

type Parameter = { readonly index: number; readonly param: unknown };
type Field = { readonly key: string | symbol; readonly type: unknown };

const REQUEST_SCOPE = 2;
const HOOKS = {
  init: ['onModuleInit', 'onApplicationBootstrap'],
  dispose: ['onModuleDestroy', 'beforeApplicationShutdown', 'onApplicationShutdown'],
};

export function readNest(target: Function): Requests {
  const parameters = new Map<number, Request>();
  // `@Dependencies()` writes its tokens over the types.
  for (const [position, type] of (ownMetadata<unknown[]>('design:paramtypes', target) ?? []).entries())
    if (methodOf(type, 'forwardRef')) parameters.set(position, fromToken(type));
  for (const { index, param } of tokensOf(target)) parameters.set(index, fromToken(param));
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

/** The methods of an `@Injectable()` that Nest calls when the application starts, or stops. */
export function nestHooks(target: Function, when: keyof typeof HOOKS): string[] {
  if (nearestMetadata('__injectable__', target) === undefined) return [];
  return HOOKS[when].filter((name) => name in target.prototype);
}

export function isRequestScopedInNest(target: Function): boolean {
  return ownMetadata<{ scope?: number }>('scope:options', target)?.scope === REQUEST_SCOPE;
}

/** Nest applies a base class's tokens, by position, even to a subclass that has a constructor of its own. */
function tokensOf(target: Function): readonly Parameter[] {
  return (
    ownMetadata<Parameter[]>('self:paramtypes', target) ??
    (nearestMetadata<Parameter[]>('self:paramtypes', target) ?? []).filter(
      ({ index }) => index < target.length,
    )
  );
}

function fromToken(token: unknown): Request {
  if (token === 'INQUIRER') return { unsupported: "NestJS's @Inject(INQUIRER)" };
  return { token, later: methodOf(token, 'forwardRef') };
}
