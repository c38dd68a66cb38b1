import type { HttpMethod } from '../definitions.js';
import { isDotSegment, matches, type Matcher, type Segment } from '../routes/path.js';
import { invalidInput } from '../service-error.js';

/**
 * A path and a query hold only text, so a call says in this header how to read the other values back:
 * `id=json&tags=list`. The values stay in the URL, where middleware and logs see what the method will get.
 */
export const TYPES_HEADER = 'scopewire-types';

/** Headers in which a proxy tells of the client. Some servers read `_` as `-`. */
export const FORWARDED_HEADER = /^(?:x[-_]forwarded[-_]|forwarded$|x[-_]real[-_]ip$)/;

/** On the 503 of a server that listens for its probes, and has not built its services yet. */
export const STARTING_HEADER = 'scopewire-starting';

export interface Target {
  readonly verb: HttpMethod;
  readonly segments: readonly Segment[];
  /** What would take a request before this route does. */
  readonly moreSpecific: readonly Matcher[];
}

export interface Encoded {
  readonly url: string;
  readonly types: string;
  readonly body: string | undefined;
}

type Fields = Map<string, unknown>;

const WITH_BODY = new Set(['POST', 'PUT', 'PATCH']);

/** Spreads an input over the path and either the query or the body. */
export function encodeCall(target: Target, input: object, external: boolean): Encoded {
  const fields: Fields = new Map(Object.entries(JSON.parse(JSON.stringify(input))));
  const types = new URLSearchParams();
  const path = encodePath(target, fields, types, external);
  for (const { kind, text } of target.segments) if (kind !== 'literal') fields.delete(text);
  if (WITH_BODY.has(target.verb)) {
    return { url: path, types: types.toString(), body: JSON.stringify(Object.fromEntries(fields)) };
  }

  const query = new URLSearchParams();
  for (const [name, value] of fields) {
    if (isText(value)) {
      query.append(name, value);
    } else if (Array.isArray(value) && value.length > 0 && value.every(isText)) {
      for (const item of value) query.append(name, item);
      types.append(name, 'list');
    } else {
      query.append(name, JSON.stringify(value));
      types.append(name, 'json');
    }
  }
  return {
    url: query.size > 0 ? `${path}?${query.toString()}` : path,
    types: types.toString(),
    body: undefined,
  };
}

function encodePath(
  { verb, segments, moreSpecific }: Target,
  fields: Fields,
  types: URLSearchParams,
  external: boolean,
): string {
  const parameters = segments.filter(({ kind }) => kind !== 'literal').map(({ text }) => text);
  const absent = parameters.filter((name) => !isScalar(fields.get(name)));
  if (absent.length > 0)
    throw invalidInput(absent.map((field) => ({ field, message: 'Expected a string or a number.' })));

  // In quotes, a value such as ".." or "search" is an ordinary segment that no other route claims.
  for (const quoted of external ? [false] : [false, true]) {
    const asJson = parameters.filter((name) => quoted || !isText(fields.get(name)));
    const path = segments.flatMap(({ kind, text }) => {
      if (kind === 'literal') return text;
      if (asJson.includes(text)) return encodeURIComponent(JSON.stringify(fields.get(text)));
      const value = fields.get(text) as string;
      return (kind === 'rest' ? value.split('/') : [value]).map(encodeURIComponent);
    });
    if (
      path.some((part) => part === '' || isDotSegment(part)) ||
      moreSpecific.some((other) => matches(other, verb, path))
    )
      continue;
    for (const name of asJson) types.append(name, 'json');
    return `/${path.join('/')}`;
  }
  throw invalidInput(
    parameters.map((field) => ({ field, message: 'This value would lead to another route.' })),
  );
}

/** Turns the values that the header names back into what the caller passed. */
export function decodeTypes(
  header: string,
  params: Record<string, unknown>,
  query: Record<string, unknown>,
): void {
  for (const [field, type] of new URLSearchParams(header)) {
    const holder = Object.hasOwn(params, field) ? params : query;
    const text = Object.hasOwn(holder, field) ? holder[field] : undefined;
    if (typeof text !== 'string') continue;
    const value = type === 'list' ? [text] : parseJson(text);
    // Whoever sends the header, a path parameter is never an object that could pass for a database filter.
    if (value === undefined || (holder === params && !isScalar(value))) {
      throw invalidInput([{ field, message: `This does not match the ${TYPES_HEADER} header.` }]);
    }
    Object.defineProperty(holder, field, { value });
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Half of a surrogate pair cannot be put in a URL as it is. */
function isText(value: unknown): value is string {
  return typeof value === 'string' && !/\p{Surrogate}/u.test(value);
}

function isScalar(value: unknown): boolean {
  return value === null || (value !== undefined && typeof value !== 'object');
}
