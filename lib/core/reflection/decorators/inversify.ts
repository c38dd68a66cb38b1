import { nearestMetadata, ownMetadata } from '../metadata.js';
import { type Lifecycle, methodOf, type Request, type Requests } from './request.js';

/** Up to version 6, each decorator leaves one of these. */
interface Tag {
  readonly key: PropertyKey;
  readonly value: unknown;
}

/** From version 7, each parameter or field has one of these. */
interface Element {
  readonly kind: number;
  readonly value?: unknown;
  readonly name?: unknown;
  readonly optional?: boolean;
  readonly tags?: ReadonlyMap<PropertyKey, unknown>;
  readonly isFromTypescriptParamType?: boolean;
}

/** Up to version 6, the tags of each parameter or field. */
type Tagged = Readonly<Record<string | symbol, readonly Tag[]>>;

interface ClassMetadata {
  readonly scope?: 'Singleton' | 'Transient' | 'Request';
  readonly constructorArguments: readonly (Element | undefined)[];
  readonly properties: ReadonlyMap<string | symbol, Element>;
  readonly lifecycle: Readonly<Record<string, string | Set<string> | undefined>>;
}

const CLASS_METADATA = '@inversifyjs/core/classMetadataReflectKey';
const Kind = { multiple: 0, single: 1, unmanaged: 2 } as const;
const LIFETIMES = { Singleton: 'singleton', Transient: 'transient', Request: 'scoped' } as const;

export function readInversify(target: Function, count: number): Requests {
  const metadata = ownMetadata<ClassMetadata>(CLASS_METADATA, target);
  if (metadata === undefined) return readVersion6(target, count);
  return {
    parameters: metadata.constructorArguments.flatMap((element, position) =>
      element === undefined || element.isFromTypescriptParamType
        ? []
        : [[position, fromElement(element)] as const],
    ),
    fields: [...metadata.properties].map(([name, element]) => [name, fromElement(element)]),
  };
}

export function inversifyLifecycle(target: Function): Lifecycle | undefined {
  const metadata = nearestMetadata<ClassMetadata>(CLASS_METADATA, target);
  const methodsWith = (decorator: string, keyInVersion6: string): string[] => {
    // Early releases of version 7 allow only one.
    const names =
      metadata?.lifecycle[`${decorator}MethodNames`] ??
      metadata?.lifecycle[`${decorator}MethodName`] ??
      (nearestMetadata<Tag>(keyInVersion6, target)?.value as string | undefined);
    return typeof names === 'string' ? [names] : [...(names ?? [])];
  };
  const init = methodsWith('postConstruct', 'post_construct');
  const dispose = methodsWith('preDestroy', 'pre_destroy');
  const isDecorated = metadata ?? nearestMetadata('inversify:paramtypes', target) ?? init[0] ?? dispose[0];
  if (isDecorated === undefined) return undefined;
  const scope = ownMetadata<ClassMetadata>(CLASS_METADATA, target)?.scope;
  return {
    scope: scope && { lifetime: LIFETIMES[scope], written: `@injectable('${scope}')` },
    init,
    dispose,
  };
}

/** A subclass that tags no parameter gets its base class's tags, by position, even with a constructor of its own. */
function readVersion6(target: Function, count: number): Requests {
  const end = ownMetadata('inversify:tagged', target) === undefined ? count : Infinity;
  return {
    parameters: fromTagged(nearestMetadata('inversify:tagged', target))
      .map(([position, request]) => [Number(position), request] as const)
      .filter(([position]) => position < end),
    fields: fromTagged(ownMetadata('inversify:tagged_props', target)),
  };
}

function fromElement({ kind, value, name, optional, tags }: Element): Request {
  const [tag] = tags?.keys() ?? [];
  return {
    ...((kind === Kind.single || kind === Kind.multiple) && fromToken(value)),
    name,
    isMultiple: kind === Kind.multiple,
    isOptional: optional,
    isUnmanaged: kind === Kind.unmanaged,
    unsupported: tag === undefined ? undefined : describeTag(tag),
  };
}

function fromTagged(places: Tagged = {}): [string | symbol, Request][] {
  return Reflect.ownKeys(places).map((place) => [place, Object.assign({}, ...places[place]!.map(fromTag))]);
}

function fromTag({ key, value }: Tag): Request {
  switch (key) {
    case 'inject':
      return fromToken(value);
    case 'multi_inject':
      return { ...fromToken(value), isMultiple: true };
    case 'named':
      return { name: value };
    case 'optional':
      return { isOptional: true };
    case 'unmanaged':
      return { isUnmanaged: true };
    // From `@targetName()`, which only a binding's own condition reads.
    case 'name':
      return {};
    default:
      return { unsupported: describeTag(key) };
  }
}

function fromToken(token: unknown): Request {
  return { token, later: methodOf(token, 'unwrap') };
}

function describeTag(tag: PropertyKey): string {
  return `InversifyJS's @tagged(${String(tag)})`;
}
