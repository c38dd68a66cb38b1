import { nearName } from '../errors/near-names.js';
import { notAKey } from '../errors/plan-problems.js';
import { errorOf } from '../errors/failure.js';
import { invalidArgument } from '../errors/usage.js';
import { DerivedKey } from '../keys/derived-key.js';
import { isKey, type Key } from '../keys/key.js';
import { describeKind, keyName } from '../keys/key-name.js';
import { isByPosition } from '../reflection/positions.js';
import { ALLOWABLE } from './provider.js';

type Rule = readonly [expected: string, accepts: (option: unknown) => boolean];

const isFunction = (option: unknown): boolean => typeof option === 'function';
const isName = (option: unknown): boolean => typeof option === 'string' || typeof option === 'symbol';
const isObject = (option: unknown): option is Record<string, unknown> =>
  typeof option === 'object' && option !== null;
const FLAG: Rule = ['true or false', (option) => typeof option === 'boolean'];
const FUNCTION: Rule = ['a function', isFunction];

const PROVIDER_RULES = new Map<string, Rule>([
  ['useClass', ['a class', isKey]],
  ['useFactory', FUNCTION],
  ['useGenerator', ['a generator function', isFunction]],
  ['useValue', ['anything', () => true]],
  ['useFactoryClass', ['a class', isKey]],
  [
    'useMethod',
    ["[Owner, 'method']", (option) => Array.isArray(option) && isKey(option[0]) && isName(option[1])],
  ],
  [
    'useSelector',
    ['{ on, cases }', (option) => isObject(option) && isKey(option.on) && isObject(option.cases)],
  ],
  ['useImport', ['a function that imports a class', isFunction]],
  [
    'inject',
    [
      'an array of keys, or keys by position such as { 2: Url }',
      (option) => Array.isArray(option) || isByPosition(option),
    ],
  ],
  ['init', ["a method's name or a function", (option) => isName(option) || isFunction(option)]],
  ['dispose', ['a function or false', (option) => option === false || isFunction(option)]],
  ['commit', FUNCTION],
  ['level', ['a string', (option) => typeof option === 'string']],
  [
    'allow',
    [
      `a list of ${ALLOWABLE.join(' or ')}`,
      (option) => Array.isArray(option) && option.every((code) => ALLOWABLE.includes(code)),
    ],
  ],
  ['multi', FLAG],
  ['override', FLAG],
  ['ifAbsent', FLAG],
  ['checkTypes', FLAG],
]);

/** Checks each option on its own, and gives the name of the `use…` option if there is one. */
export function checkOptions(key: Key, options: unknown): string | undefined {
  if (!isObject(options) || Array.isArray(options)) {
    throw misregistered(
      key,
      `its options are ${describeKind(options)}`,
      'Pass an object such as { useClass }, { useFactory } or { inject: […] }.',
    );
  }
  if (isInstance(key, options)) {
    throw misregistered(
      key,
      'an instance of it was given in place of options',
      'Pass it as { useValue: instance }, or call addInstance(instance).',
    );
  }
  let source: string | undefined;
  for (const name in options) {
    const rule = PROVIDER_RULES.get(name);
    if (rule === undefined) throw unknownOption(key, name, [...PROVIDER_RULES.keys()]);
    const option = options[name];
    const isSource = name.startsWith('use');
    if (option === undefined && !isSource) continue;
    if (!rule[1](option)) {
      const cycle =
        [option].flat()[0] === undefined ? ' An undefined one usually means an import cycle.' : '';
      throw misregistered(key, `${name} is ${describeKind(option)}`, `It must be ${rule[0]}.${cycle}`);
    }
    if (isSource && source !== undefined)
      throw misregistered(key, `it has both ${source} and ${name}`, 'Give only one.');
    if (isSource) source = name;
  }
  return source;
}

/** One with no fields would pass for empty options, and the class would be built anew in its place. */
function isInstance(key: Key, options: object): boolean {
  if (Object.getPrototypeOf(options) === Object.prototype) return false;
  return typeof key === 'function' && Object.prototype.isPrototypeOf.call(key.prototype ?? {}, options);
}

export function requireKey(key: unknown): void {
  if (!isKey(key)) throw errorOf(notAKey(describeKind(key)));
}

/** Only a key that names one thing can be registered: not `all(K)`, `lazy(K)` and the like. */
export function checkRegistrable(key: unknown): asserts key is Key {
  if (!isKey(key))
    throw errorOf({
      ...notAKey(describeKind(key)),
      summary: `Cannot register ${describeKind(key)}: it is not a key.`,
    });
  if (!(key instanceof DerivedKey)) return;
  if (key.malformed)
    throw misregistered(key, 'a part of it is not a key', 'This usually means an import cycle.');
  if ((key.form !== 'generic' && key.form !== 'named') || key.open) {
    throw misregistered(
      key,
      'this kind of key is only for asking',
      'Register the class or token itself. An open generic is registered bare: addScoped(Repository).',
    );
  }
}

export function unknownOption(key: Key, name: string, known: readonly string[]): Error {
  const near = nearName(name, known);
  return misregistered(
    key,
    `there is no option ${name}`,
    near ? `Did you mean ${near}?` : `The options are: ${known.join(', ')}.`,
  );
}

export function misregistered(key: Key, because: string, hint: string): Error {
  return invalidArgument(`Cannot register ${keyName(key)}: ${because}.`, hint, keyName(key));
}
