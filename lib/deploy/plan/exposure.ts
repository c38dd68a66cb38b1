// Which methods of a published service may have a route, and what they may be given.
import type { Members, MEMBERS_METHOD } from '../../core/reflection/transformed/format.js';
import { quote } from '../file/tree.js';
import type { Hazard } from '../hazards.js';
import type { Position, Problems } from '../problems.js';
import type { RegisteredType } from '../registered.js';
import type { InputRule } from '../routes/input-rules.js';
import { findName } from '../routes/methods.js';
import type { Router } from '../routes/route.js';
import type { ResolvedOptions } from '../routes/router-options.js';

const MEMBERS: typeof MEMBERS_METHOD = 'scopewire.members';

function listOf(type: RegisteredType): readonly string[] | undefined {
  return type.expose ?? type.methods;
}

function isListed(method: string, type: RegisteredType): boolean {
  return listOf(type)?.some((name) => findName(name, type.knownMethods ?? [method]) === method) ?? false;
}

/** For `strict`: the router less the routes that its type does not list. */
export function onlyListed(router: Router, type: RegisteredType | undefined): Router {
  return type && listOf(type)
    ? { ...router, routes: router.routes.filter(({ name }) => isListed(name, type)) }
    : router;
}

/** `onlyListed` for a published service, which must have a list, and no `custom` entry for a method outside it. */
export function requireListed(
  router: Router,
  type: RegisteredType | undefined,
  { custom }: ResolvedOptions,
  at: Position,
  problems: Problems,
): Router {
  if (!type || !listOf(type)) {
    const fix = type ? 'Give its type "expose"' : 'Give it a type that has "expose"';
    const message = `"${router.name}" is published with no list of the methods that may have a route. ${fix}.`;
    problems.add(type?.at ?? at, message, 'UNLISTED_ROUTE');
    return { ...router, routes: [] };
  }
  const unlisted = router.routes.map(({ name }) => name).filter((name) => !isListed(name, type));
  for (const { name } of custom.filter((entry) => findName(entry.name.text, unlisted))) {
    const message = `${quote(name)} can have no route, as the type of "${router.name}" does not list it. Add it to "expose".`;
    problems.add(name.at, message, 'UNLISTED_ROUTE');
  }
  return onlyListed(router, type);
}

/** What the type tells of a router's methods, or with `service` what that instance does. */
export function methodHazards(router: Router, type: RegisteredType | undefined, service?: object): Hazard[] {
  if (!type) return [];
  const { at, inputRules } = type;
  const prototypes = [type.class?.prototype, service && Object.getPrototypeOf(service)] as (
    | object
    | undefined
  )[];
  const methods = router.routes.filter(({ tentative }) => !tentative).map(({ name }) => name);
  const unlisted = methods.filter((name) => !isListed(name, type));
  const nonPublic = unlisted.filter((name) => prototypes.some((prototype) => isNonPublic(prototype, name)));
  const others = unlisted.filter((name) => !nonPublic.includes(name));

  const hazards = nonPublic.map((name): Hazard => {
    const message = `${router.name}.${name} is private or protected, yet it has a route. Name it in "hidden", or in "expose" if it is meant to be served.`;
    return { at, code: 'PRIVATE_ROUTE', path: [router.name, name], message };
  });
  // An object literal has no private members, so with no list at all it serves only what it shows.
  const isClass = prototypes.some((prototype) => prototype && prototype !== Object.prototype);
  if (others.length > 0 && (listOf(type) || isClass)) {
    const message =
      `"${router.name}" serves ${others.join(', ')}, which its type does not list in "expose". ` +
      'List there what is meant to be served, and name the rest in "hidden" or turn on strict.';
    hazards.push({ at, code: 'UNLISTED_ROUTE', path: [router.name], message });
  }
  for (const name of methods) {
    const method: unknown = service && Reflect.get(service, name);
    const rule =
      typeof method === 'function' ? inputRules.of(service!, name, method) : inputRules.ofClass(name);
    if (rule?.doubt) hazards.push(inputHazard(router.name, name, rule.doubt, at));
  }
  return hazards;
}

export function inputHazard(
  service: string,
  method: string,
  doubt: NonNullable<InputRule['doubt']>,
  at: Position,
): Hazard {
  const path = [service, method];
  const fix = (...fields: readonly string[]): string =>
    `inputFields: { ${method}: [${fields.map((field) => `'${field}'`).join(', ')}] }`;
  if (doubt === 'unreadable') {
    const message =
      `The parameters of ${service}.${method} cannot be read, as a wrapper or a proxy hides them. Input that might ` +
      `fill a Dependency() marker is answered with a 400. Give its type the "class" that spells them out, or name its input: ${fix('field')}.`;
    return { at, code: 'UNREADABLE_PARAMETERS', path, message };
  }
  const fields = doubt === 'whole default' ? undefined : doubt.fields;
  const effect = fields
    ? `answers 400 to a request with ${fields.map((field) => `"${field}"`).join(' or ')}, as the default there`
    : 'is given no input, as the default of its first parameter';
  const message =
    `${service}.${method} ${effect} is a call that may be a Dependency() marker. ` +
    `If it is input, give the type ${fix(...(fields ?? ['field']))}; if not, ${fix()}.`;
  return { at, code: 'AMBIGUOUS_DEFAULT', path, message };
}

/** By what the type transform wrote into the nearest class that declares the method. */
function isNonPublic(prototype: object | null | undefined, method: string): boolean {
  if (!prototype) return false;
  const owner: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  const describe = Object.getOwnPropertyDescriptor(Object(owner), MEMBERS)?.value as
    | (() => Members)
    | undefined;
  if (describe?.().nonPublic.includes(method)) return true;
  return (
    !Object.hasOwn(prototype, method) &&
    isNonPublic(Object.getPrototypeOf(prototype) as object | null, method)
  );
}
