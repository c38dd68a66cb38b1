import type { Service } from '../plan/services.js';
import { findName } from '../routes/methods.js';
import { withValidInput } from '../validation.js';

/** A local service as a dependent sees it: refusing and converting inputs just as its routes would. */
export function checkingInputs(instance: unknown, service: Service | undefined): unknown {
  const type = service?.placement === 'local' ? service.type : undefined;
  if (!type?.inputs || typeof instance !== 'object' || instance === null) return instance;
  const { inputs, inputRules } = type;
  const names = Object.keys(inputs);

  // The proxy's target is a stand-in, because a proxy may not alter what a frozen object gives.
  return new Proxy(Object.create(Object.getPrototypeOf(instance)) as object, {
    get(_target, property) {
      const member: unknown = Reflect.get(instance, property);
      if (typeof member !== 'function' || property === 'constructor') return member;
      const name = findName(String(property), names);
      if (name === undefined) return member.bind(instance);
      const { takesInput, only } = inputRules.of(instance, String(property), member);
      return (...args: unknown[]) => {
        // The first parameter is a marker, or may be one, which `{}` must not fill.
        if (!takesInput && (!only || args.length === 0)) return member.apply(instance, args);
        const [input = {}, ...rest] = args;
        return withValidInput(inputs[name]!, input, (valid) => member.call(instance, valid, ...rest));
      };
    },
    set: (_target, property, value) => Reflect.set(instance, property, value),
    has: (_target, property) => Reflect.has(instance, property),
  });
}
