import { derive } from '../keys/derived-key.js';
import { baseOf, splitGeneric, typeArg } from '../keys/generic.js';
import { type Key, Token } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { dereference } from '../keys/substitute.js';
import { TypeReference } from '../keys/type-reference.js';
import { hasClassSyntax, prototypeOf } from '../reflection/classes.js';
import { isByPosition, toPositions } from '../reflection/positions.js';
import { checkOptions, checkRegistrable, misregistered, unknownOption } from './check-options.js';
import type { InjectList, ProviderOptions } from './options.js';
import type { Lifetime, Provider, ProviderKind } from './provider.js';
import { selectorRecipe } from './selector.js';
import type { Settings } from './settings.js';

export type RawOptions = ProviderOptions<unknown, unknown, InjectList>;

const NO_OPTIONS: RawOptions = {};

/** Checks a registration, and brings it to the one provider shape. */
export function toProvider(
  by: Settings,
  lifetime: Lifetime,
  given: Key,
  options: RawOptions = NO_OPTIONS,
): Provider {
  checkRegistrable(given);
  const key = given instanceof Token ? dereference(given) : given;
  const source = checkOptions(key, options);
  checkCombination(by, lifetime, key, source, options);

  switch (source) {
    case undefined:
      return classProvider(by, lifetime, key, options, key);
    case 'useClass':
      return classProvider(by, lifetime, key, options, dereference(options.useClass!));
    case 'useFactory':
      return shape(by, lifetime, key, options, 'factory', options.useFactory);
    case 'useGenerator':
      return shape(by, lifetime, key, options, 'generator', options.useGenerator);
    case 'useValue':
      return shape(by, lifetime, key, options, 'value', options.useValue);
    case 'useImport':
      return shape(by, lifetime, key, options, 'import', options.useImport);
    case 'useMethod': {
      const [owner, member] = options.useMethod!;
      return shape(
        by,
        lifetime,
        key,
        { ...options, inject: [owner, ...((options.inject as readonly Key[] | undefined) ?? [])] },
        'method',
        member,
      );
    }
    case 'useFactoryClass': {
      const factory = inline(
        toProvider(by, 'transient', options.useFactoryClass!, { inject: options.inject }),
      );
      return shape(by, lifetime, key, { ...options, inject: [factory] }, 'method', 'create');
    }
    default: {
      const { select, inject } = selectorRecipe(key, options, (name, how) =>
        inline(caseProvider(by, name, how)),
      );
      // The chosen case is cleaned up by its own provider.
      return shape(by, lifetime, key, { dispose: false, ...options, inject }, 'factory', select);
    }
  }
}

/** A provider that builds nothing: an alias or a scope value. */
export function toForwarder(
  by: Settings,
  key: Key,
  target: Key | undefined,
  options: Pick<RawOptions, 'override' | 'ifAbsent' | 'multi' | 'allow'> = {},
): Provider {
  checkRegistrable(key);
  checkOptions(key, options);
  const known = ['override', 'ifAbsent', target === undefined ? 'allow' : 'multi'];
  for (const name in options) if (!known.includes(name)) throw unknownOption(key, name, known);
  return target === undefined
    ? shape(by, 'scoped', dereference(key), options, 'scope-value', undefined)
    : shape(by, 'transient', dereference(key), options, 'alias', target);
}

/** A case lives as long as the selector that chose it. */
function caseProvider(by: Settings, name: Key, options: RawOptions): Provider {
  if (!('useValue' in options)) return toProvider(by, 'transient', name, options);
  if (options.dispose)
    throw misregistered(
      name,
      'a value in a selector cannot have a cleanup',
      'Register the value under a key of its own, and name that key as the case.',
    );
  return { ...toProvider(by, 'singleton', name, options), lifetime: 'transient' };
}

/** A key for a provider that is not registered. It takes the type arguments of whoever depends on it. */
function inline(provider: Provider): Key {
  return derive('inline', [typeArg(0)], provider);
}

function classProvider(
  by: Settings,
  lifetime: Lifetime,
  key: Key,
  options: RawOptions,
  classKey: Key,
): Provider {
  const base = baseOf(classKey);
  let provider: Provider;
  if (base instanceof TypeReference && base.load !== undefined) {
    provider = shape(by, lifetime, key, options, 'import', () => base.load!().then(() => base.dereference()));
  } else if (typeof base === 'function' && prototypeOf(base) !== undefined && !(base instanceof Token)) {
    provider = shape(by, lifetime, key, options, 'class', base);
  } else {
    throw misregistered(
      key,
      `${keyName(base)} is not a class`,
      'Say how to build it: { useClass } with a class, { useFactory } or { useValue }.',
    );
  }
  if (base !== classKey) provider.typeArguments = splitGeneric(classKey)?.args;
  return provider;
}

function shape(
  by: Settings,
  lifetime: Lifetime,
  key: Key,
  options: RawOptions,
  kind: ProviderKind,
  target: unknown,
): Provider {
  const { inject } = options;
  const isList = Array.isArray(inject);
  return {
    key,
    lifetime,
    level: options.level,
    kind,
    target,
    typeArguments: undefined,
    inject: isList ? inject.slice() : undefined,
    injectAt: isList || inject === undefined ? undefined : toPositions(inject),
    init: options.init,
    dispose: options.dispose,
    commit: options.commit,
    allow: options.allow,
    multi: options.multi === true,
    ifTaken: options.override ? 'replace' : options.ifAbsent ? 'keep' : 'fail',
    module: by.name,
  };
}

function checkCombination(
  by: Settings,
  lifetime: Lifetime,
  key: Key,
  source: string | undefined,
  options: RawOptions,
): void {
  if (options.override && options.ifAbsent)
    throw misregistered(key, 'it has both override and ifAbsent', 'Give only one.');
  if (options.level !== undefined) {
    if (lifetime !== 'scoped')
      throw misregistered(key, `a ${lifetime} has no level`, 'Use addScoped, or leave the level out.');
    if (!by.levels.includes(options.level)) {
      throw misregistered(
        key,
        `there is no level ${options.level}`,
        `The levels are: ${by.levels.join(', ')}.`,
      );
    }
  }
  if (source === undefined) return;

  if (options.inject !== undefined && (source === 'useValue' || source === 'useSelector')) {
    throw misregistered(key, `${source} has no parameters to inject`, 'Leave inject out.');
  }
  if (source === 'useMethod' && isByPosition(options.inject))
    throw misregistered(
      key,
      'the types of a method are not read',
      'Give inject as an array, with every key.',
    );
  if (source === 'useGenerator' && options.dispose !== undefined) {
    throw misregistered(
      key,
      'a generator has its own cleanup',
      'Leave dispose out, and clean up after the yield.',
    );
  }
  if (source === 'useFactory') checkFactory(key, options.useFactory!);
  if (source !== 'useValue') return;

  if (lifetime !== 'singleton') {
    throw misregistered(
      key,
      `one value cannot be ${lifetime}`,
      'Use addSingleton, or addScopeValue for a value that each scope is given.',
    );
  }
  const base = baseOf(key);
  const isChecked =
    (options.checkTypes ?? by.checkTypes) && typeof base === 'function' && !(base instanceof Token);
  if (isChecked && !(options.useValue instanceof base)) {
    throw misregistered(
      key,
      `the value is not an instance of ${keyName(base)}`,
      'Pass an instance, or set { checkTypes: false } for a stand-in.',
    );
  }
}

function checkFactory(key: Key, factory: Function): void {
  if (factory.prototype === undefined) return;
  if (hasClassSyntax(factory)) throw misregistered(key, 'useFactory is a class', 'Give it as useClass.');
  if (String(Reflect.get(factory, Symbol.toStringTag)).endsWith('GeneratorFunction')) {
    throw misregistered(key, 'useFactory is a generator function', 'Give it as useGenerator.');
  }
}
