import type { Format } from '../values/formats.js';

export interface Segment {
  /** `rest` takes one or more segments and comes last. */
  readonly kind: 'literal' | 'parameter' | 'rest';
  /** A literal as it appears in a URL, or a parameter's name. */
  readonly text: string;
}

/** Something that requests are matched against: a route, or with no verb the prefix of a proxy or a mount. */
export interface Matcher {
  readonly verb: string | undefined;
  readonly segments: readonly Segment[];
}

export const routePath: Format<Segment[]> = {
  expected:
    'a path such as /users/:id or /users/{id}, where a parameter is a whole segment with a name of its own',
  parse(text) {
    const segments = text.split('/').filter(Boolean).map(parseSegment);
    if (!segments.every((segment) => segment !== undefined)) return undefined;
    const names = segments.filter(({ kind }) => kind !== 'literal').map((segment) => segment.text);
    const restIsLast = segments.slice(0, -1).every(({ kind }) => kind !== 'rest');
    return restIsLast && new Set(names).size === names.length ? segments : undefined;
  },
};

export const prefixPath: Format<Segment[]> = {
  expected: 'a path such as /assets, with no parameters',
  parse(text) {
    const segments = routePath.parse(text);
    return segments?.every(({ kind }) => kind === 'literal') ? segments : undefined;
  },
};

function parseSegment(text: string): Segment | undefined {
  const parameter = /^:([\w-]+)$|^\{([\w-]+)\}$/.exec(text);
  if (parameter) return { kind: 'parameter', text: parameter[1] ?? parameter[2]! };
  const rest = /^\*([\w-]*)$|^\{([\w-]+)\.\.\.\}$/.exec(text);
  if (rest) return { kind: 'rest', text: rest[1] || rest[2] || 'rest' };
  if (/^:|[{}*?#\\\p{Surrogate}]/u.test(text) || isDotSegment(text)) return undefined;
  return { kind: 'literal', text: encodeURI(text).replaceAll(/%25(?=[\da-f]{2})/gi, '%') };
}

/** URL parsers take these as steps through the path, escaped or not. */
export function isDotSegment(text: string): boolean {
  return /^(\.|%2e){1,2}$/i.test(text);
}

const SIGIL = { literal: '', parameter: ':', rest: '*' };

export function formatPath(segments: readonly Segment[]): string {
  return `/${segments.map(({ kind, text }) => SIGIL[kind] + text).join('/')}`;
}

/** The path in Express's syntax, in which a literal has nothing special. */
export function expressPath(segments: readonly Segment[]): string {
  const escape = ({ kind, text }: Segment): string => {
    if (kind === 'literal') return text.replaceAll(/[()[\]+!:]/g, '\\$&');
    return /^[a-z_]\w*$/i.test(text) ? text : `"${text}"`;
  };
  return formatPath(segments.map((segment) => ({ ...segment, text: escape(segment) })));
}

/** Equal for two matchers that take exactly the same requests. */
export function signature({ verb, segments }: Matcher): string {
  const shape = segments.map(({ kind, text }) => (kind === 'literal' ? text.toLowerCase() : SIGIL[kind]));
  return `${verb ?? ''} /${shape.join('/')}`;
}

/** Most specific first: from the left, a literal beats a parameter, which beats the rest, which beats a prefix. */
export function bySpecificity(a: Matcher, b: Matcher): number {
  for (let index = 0; index <= Math.max(a.segments.length, b.segments.length); index++) {
    const difference = rank(a, index) - rank(b, index);
    if (difference !== 0) return difference;
  }
  // Express lets a GET route answer HEAD, so a HEAD route has to come before it.
  return Number(b.verb === 'HEAD') - Number(a.verb === 'HEAD');
}

function rank({ verb, segments }: Matcher, index: number): number {
  const segment = segments[index];
  if (segment) return { literal: 0, parameter: 1, rest: 3 }[segment.kind];
  return verb === undefined ? 4 : 2;
}

/** Whether Express would give `matcher` a request with this verb and these escaped segments. */
export function matches(matcher: Matcher, verb: string, path: readonly string[]): boolean {
  const { segments } = matcher;
  if (matcher.verb !== undefined && matcher.verb !== verb) return false;
  const open = matcher.verb === undefined || segments.at(-1)?.kind === 'rest';
  if (open ? path.length < segments.length : path.length !== segments.length) return false;
  return segments.every(
    ({ kind, text }, index) => kind !== 'literal' || text.toLowerCase() === path[index]!.toLowerCase(),
  );
}
