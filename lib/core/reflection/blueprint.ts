import type { Key } from '../keys/key.js';
import { bindDependency } from '../keys/substitute.js';
import { callableOf } from './callable.js';
import { baseClassOf, forwardsArguments, hasClassSyntax } from './classes.js';
import { decoratedFields, decoratedParameters } from './decorators/index.js';
import { unmanaged } from './decorators/request.js';
import { designParameters } from './design-types.js';
import { isByPosition, toPositions, withPositions } from './positions.js';
import { transformedBaseArguments, transformedParameters } from './transformed/index.js';

/** What a class or a factory says about its own needs. */
export interface Blueprint {
  /** The keys for its parameters. Not checked yet: user code wrote them. */
  readonly parameters: readonly Key[] | undefined;
  /** The keys come from types, so they also cover parameters that `withArgs` is meant to fill. */
  readonly inferred: boolean;
  /** Those types are what `emitDecoratorMetadata` recorded, which knows nothing of markers. */
  readonly isFromDesignTypes?: boolean;
  /** How many arguments it needs. */
  readonly required: number;
  /** Fields to set, from decorators and `static injectProperties`. */
  readonly properties: readonly (readonly [PropertyKey, Key])[];
}

type Declaring = Function & { inject?: unknown; injectProperties?: unknown };

const NO_PROPERTIES: Blueprint['properties'] = [];
const blueprints = new WeakMap<Function, Blueprint>();

export function blueprintOfClass(target: Declaring): Blueprint {
  let blueprint = blueprints.get(target);
  if (blueprint === undefined) blueprints.set(target, (blueprint = readClass(target)));
  return blueprint;
}

/** For a class whose list was given at registration. Most have nothing else to read, or to cache. */
export function blueprintOfListedClass(target: Declaring): Blueprint {
  if (baseClassOf(target) !== undefined || Reflect.has(target, 'injectProperties'))
    return blueprintOfClass(target);
  // As in `prototypeOf`, `Reflect` is the faster way to read from thousands of classes.
  const required = Reflect.get(target, 'length');
  return { parameters: undefined, inferred: false, required, properties: decoratedFields(target) };
}

export function blueprintOfFunction(target: Function): Blueprint {
  let blueprint = blueprints.get(target);
  if (blueprint === undefined) {
    const { fn, keys } = callableOf(target);
    const parameters = keys ?? transformedParameters(fn);
    const inferred = keys === undefined && parameters !== undefined;
    blueprint = { parameters, inferred, required: fn.length, properties: NO_PROPERTIES };
    blueprints.set(target, blueprint);
  }
  return blueprint;
}

function readClass(target: Declaring): Blueprint {
  const inject = Object.hasOwn(target, 'inject') ? declared(target, target.inject) : undefined;
  const listed = isByPosition(inject) ? undefined : (inject as Key[] | undefined);
  const written = listed ?? transformedParameters(target);
  let parameters = written ?? designParameters(target);
  const count = Array.isArray(parameters) ? parameters.length : target.length;
  let inferred = listed === undefined && parameters !== undefined;
  let isFromDesignTypes = inferred && written === undefined;
  let required = target.length;
  let properties = NO_PROPERTIES;

  const base = baseClassOf(target);
  if (base !== undefined) {
    const inherited = blueprintOfClass(base);
    const baseArguments = transformedBaseArguments(target);
    const bind = (key: Key): Key => (baseArguments ? bindDependency(key, baseArguments) : key);
    properties = inherited.properties.map(([name, key]) => [name, bind(key)]);
    // The recorded types of `constructor(...args: any[])` come to none.
    if ((parameters === undefined || (isFromDesignTypes && count === 0)) && forwardsArguments(target)) {
      parameters = inherited.parameters?.map(bind);
      inferred = inherited.inferred;
      isFromDesignTypes = inherited.isFromDesignTypes === true;
      // The lengths of Error, EventEmitter and their like count parameters that are optional.
      if (hasClassSyntax(base) && !(base.name in globalThis && Reflect.get(globalThis, base.name) === base)) {
        required = inherited.required;
      }
    }
  }

  const decorated = listed === undefined ? decoratedParameters(target, parameters, count) : undefined;
  if (decorated !== undefined) {
    parameters = withPositions(parameters, decorated, target.name, required);
    inferred ||= parameters.at(-1) === unmanaged();
  }
  if (isByPosition(inject))
    parameters = withPositions(parameters, toPositions(inject), target.name, required);

  properties = merged(properties, decoratedFields(target));
  if (Object.hasOwn(target, 'injectProperties')) {
    const own = Object(declared(target, target.injectProperties)) as Record<PropertyKey, Key>;
    properties = merged(
      properties,
      Reflect.ownKeys(own).map((name) => [name, own[name]!]),
    );
  }
  return { parameters, inferred, isFromDesignTypes, required, properties };
}

function merged(earlier: Blueprint['properties'], later: Blueprint['properties']): Blueprint['properties'] {
  return later.length === 0 ? earlier : [...new Map([...earlier, ...later])];
}

function declared(target: Function, declaration: unknown): unknown {
  return typeof declaration === 'function' ? declaration.call(target) : declaration;
}
