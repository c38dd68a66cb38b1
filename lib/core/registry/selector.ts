import { Failure } from '../errors/failure.js';
import { unknownCase } from '../errors/run-problems.js';
import { derive } from '../keys/derived-key.js';
import { isKey, type Key, Token } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import { isClass } from '../reflection/classes.js';
import type { RawOptions } from './normalise.js';

/** What a `choice` key resolves to: a function that builds its case. */
type Choice = () => unknown;

/** A selector is a factory over the value that it switches on, and an unbuilt choice for each case. */
export function selectorRecipe(
  key: Key,
  options: RawOptions,
  inline: (name: Key, how: RawOptions) => Key,
): { select: (value: unknown, ...choices: Choice[]) => unknown; inject: Key[] } {
  const { on, cases, default: fallback } = options.useSelector!;
  const names = Object.keys(cases);
  const entries = Object.entries(cases);
  if (fallback !== undefined) entries.push(['default', fallback]);

  const choices = entries.map(([name, how]) => {
    if (isKey(how) || how === undefined) return derive('choice', [how]);
    const dispose =
      'useGenerator' in how || 'useValue' in how ? how.dispose : (how.dispose ?? options.dispose);
    return derive('choice', [
      inline(`${keyName(key)}[${name}]`, { allow: options.allow, ...how, dispose } as RawOptions),
    ]);
  });

  const isFunction = typeof on === 'function' && !isClass(on) && !(on instanceof Token);
  const switchedOn = isFunction
    ? inline(`the selector of ${keyName(key)}`, { useFactory: on as () => unknown, allow: options.allow })
    : (on as Key);

  function select(value: unknown, ...built: Choice[]): unknown {
    const index = names.indexOf(String(value));
    const choice = built[index < 0 ? names.length : index];
    if (choice === undefined) throw new Failure(unknownCase(keyName(key), names));
    return choice();
  }
  return { select, inject: [switchedOn, ...choices] };
}
