import type { Convention, HttpMethod } from '../definitions.js';
import type { Format } from '../values/formats.js';

const VERBS: readonly HttpMethod[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];

export const httpMethod: Format<HttpMethod> = {
  expected: `one of ${VERBS.join(', ')}`,
  parse: (text) => VERBS.find((verb) => verb === text.toUpperCase()),
};

const REST: readonly [HttpMethod, string, string[]][] = [
  ['GET', '', ['list', 'getAll', 'findAll']],
  ['GET', '/:id', ['get', 'find', 'getById', 'findById']],
  ['POST', '', ['create', 'add', 'insert']],
  ['PUT', '/:id', ['update', 'modify', 'edit']],
  ['PATCH', '/:id', ['patch']],
  ['DELETE', '/:id', ['delete', 'remove']],
];

const rest: Convention = ({ plural }) =>
  REST.flatMap(([method, suffix, names]) =>
    names.map((name) => ({ name, method, path: `/${plural}${suffix}` })),
  );

const RPC_WORDS = new Set(['get', 'list', 'find', 'update', 'delete']);

const rpc: Convention = ({ expose }) =>
  expose.map((name) => ({
    name,
    method: RPC_WORDS.has(firstWord(name)) ? verbOf(name) : 'POST',
    path: `/${name}`,
  }));

export const builtInConventions: ReadonlyMap<string, Convention> = new Map([
  ['rest', rest],
  ['rpc', rpc],
]);

/** The verb that a method's first word implies: `getStats` is GET, while `getaway` and `listen` are POST. */
export function verbOf(name: string): HttpMethod {
  const word = firstWord(name);
  return REST.find(([, , names]) => names.includes(word))?.[0] ?? 'POST';
}

function firstWord(name: string): string {
  return /^(?:[A-Z]?[a-z]+|[A-Z]+(?![a-z]))/.exec(name)?.[0].toLowerCase() ?? '';
}
