import { checkOptionNames, invalidArgument } from '../errors/usage.js';
import { Token, type Type } from '../keys/key.js';
import { describeKind } from '../keys/key-name.js';
import { isClass } from '../reflection/classes.js';
import { isKnownAbstract } from '../reflection/transformed/index.js';
import { type Lifetime, LIFETIMES } from './provider.js';

/** Checks a call of `addClasses`, and gives the exports to register, each once. */
export function classesToAdd(lifetime: Lifetime, module: unknown, options: unknown): Type[] {
  const usage = "Write di.addClasses('scoped', await import('./services.js')).";
  if (!LIFETIMES.includes(lifetime))
    throw invalidArgument(`addClasses() takes a lifetime first: ${LIFETIMES.join(', ')}.`, usage);
  if (typeof module !== 'object' || module === null || module instanceof Promise) {
    const given = module instanceof Promise ? 'a promise of them' : describeKind(module);
    throw invalidArgument(`addClasses() takes a module's exports, not ${given}.`, usage);
  }
  const mistake = checkOptionNames('addClasses', options, ['level', 'override', 'ifAbsent', 'allow']);
  if (mistake !== undefined) throw mistake;
  return [...new Set(Object.values(module))].filter(isService);
}

function isService(exported: unknown): exported is Type {
  if (!isClass(exported) || exported instanceof Token) return false;
  return !((exported as Type).prototype instanceof Error) && !isKnownAbstract(exported as Type);
}
