import { nearestMetadata, ownMetadata } from '../metadata.js';
import { methodOf, type Request, type Requests } from './request.js';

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

interface ClassMetadata {
  readonly constructorArguments: readonly (Element | undefined)[];
  readonly properties: ReadonlyMap<string | symbol, Element>;
  readonly lifecycle: Readonly<Record<string, string | Set<string> | undefined>>;
}

const CLASS_METADATA = '@inversifyjs/core/classMetadataReflectKey';
const Kind = { multiple: 0, single: 1, unmanaged: 2 } as const;

export function readInversify(target: Function): Requests {
  const metadata = ownMetadata<ClassMetadata>(CLASS_METADATA, target);
  if (metadata === undefined) {
    return {
      parameters: tagged('inversify:tagged', target).map(([position, request]) => [
        Number(position),
        request,
      ]),
      fields: tagged('inversify:tagged_props', target),
    };
  }
  return {
    parameters: metadata.constructorArguments.flatMap((element, position) =>
      element === undefined || element.isFromTypescriptParamType
        ? []
        : [[position, fromElement(element)] as const],
    ),
    fields: [...metadata.properties].map(([name, element]) => [name, fromElement(element)]),
  };
}

/** The methods that have `@postConstruct()` or `@preDestroy()`. */
export function inversifyHooks(target: Function, hook: 'postConstruct' | 'preDestroy'): string[] {
  const lifecycle = nearestMetadata<ClassMetadata>(CLASS_METADATA, target)?.lifecycle;
  const tag = nearestMetadata<Tag>(hook === 'postConstruct' ? 'post_construct' : 'pre_destroy', target);
  // Early releases of version 7 allow only one.
  const names =
    lifecycle?.[`${hook}MethodNames`] ?? lifecycle?.[`${hook}MethodName`] ?? (tag?.value as string);
  return typeof names === 'string' ? [names] : [...(names ?? [])];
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

function tagged(metadataKey: string, target: Function): [string | symbol, Request][] {
  const places = ownMetadata<Record<string | symbol, readonly Tag[]>>(metadataKey, target) ?? {};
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
