// Which defaults of a function can be evaluated to learn their keys, with no risk that its body runs.
import { calleeOf, headOf, KEY_FUNCTION, splitAtDefault } from './syntax.js';
import { flatten, isGroup, type Item, splitAtCommas, Tokenizer } from './tokenize.js';

/** Why a default that is, or may be, a marker cannot be evaluated ahead of a call. */
type Doubt = 'other-callee' | 'computed-key' | 'part-of-default' | 'computed-pattern' | 'rewritten';

/** A default that is, or may be, a `Dependency()` marker. */
export interface MarkerDefault {
  readonly position: number;
  /** It stands inside a destructuring pattern, and so may be evaluated even if the parameter is passed. */
  readonly isNested: boolean;
  /** The name of its parameter, or else the number. */
  readonly name: string;
  readonly doubt: Doubt | undefined;
  /** Arguments that leave this default, and no other before it, to be evaluated. */
  readonly argumentsWith: (placeholder: unknown) => unknown[];
}

interface Binding {
  readonly target: readonly Item[];
  readonly initial: readonly Item[];
  /** Its index or property name. Absent if that is computed. */
  readonly key: string | number | undefined;
  /** What its pattern binds, if it is one. */
  readonly parts: readonly Binding[] | undefined;
}

/** Bundlers number a name that they have seen before. */
const MARKER = /^Dependency\$?\d*$/;
const NOT_IN_A_FIXED_KEY = /^(?:this|super|arguments|new|delete|\?|&|\||=|=>|\+\+|--)$/;
/** `once ??= { scopewire:`, and what compilers make of `??=` for older targets. */
const WRITTEN_MARKER =
  /^(?:\( )*([\w$]+) (?:\? \? |(?:\? \?|(?:!= null|!== null & & \1 !== void 0) \? \1 :) (?:\( )?\1 )= \{ scopewire :/;
const NAME = /^[\p{ID_Start}_$]/u;

export function markerDefaultsOf(source: string): MarkerDefault[] {
  const head = headOf(source);
  const parameters = bindingsOf(head.parameters, false);
  const declared = new Set(namesIn(parameters));
  const isRewritten = head.async && !/^async\b/.test(source) && !onlyCallsAsyncHelper(source);
  const found: MarkerDefault[] = [];
  const visit = (binding: Binding, position: number): void => {
    for (const part of binding.parts ?? []) visit(part, position);
    const doubt = doubtAbout(binding.initial, declared);
    if (doubt === 'no-marker') return;
    const before = parameters.slice(0, position + 1);
    const [name] = binding.target;
    found.push({
      position,
      isNested: binding !== parameters[position],
      name: typeof name === 'string' ? name : String(position + 1),
      doubt:
        doubt ?? (isRewritten ? 'rewritten' : before.some(hasComputedKey) ? 'computed-pattern' : undefined),
      argumentsWith: (placeholder) => before.map((each) => argumentFor(each, binding, placeholder)),
    });
  };
  parameters.forEach(visit);
  return found;
}

function bindingsOf(items: readonly Item[], isObject: boolean): Binding[] {
  return splitAtCommas(items).map((written, index) => {
    const isRenamed = isObject && written[1] === ':';
    const { target, initial } = splitAtDefault(isRenamed ? written.slice(2) : written);
    const pattern = target.at(-1);
    const parts = typeof pattern === 'object' ? bindingsOf(pattern.items, pattern.open === '{') : undefined;
    // A pattern after `...` takes what is left over, so no one argument stands for it.
    const key = parts && target[0] === '...' ? undefined : isObject ? propertyName(written[0]) : index;
    return { target, initial, key, parts };
  });
}

function propertyName(written: Item = '...'): string | undefined {
  if (typeof written !== 'string' || /\\|^\d|__proto__/.test(written)) return undefined;
  return written.replace(/^["']|["']$/g, '');
}

function hasComputedKey({ key, parts }: Binding): boolean {
  return key === undefined || parts?.some(hasComputedKey) === true;
}

function namesIn(bindings: readonly Binding[]): Item[] {
  return bindings.flatMap(({ target, parts }) => (parts ? namesIn(parts) : target.slice(-1)));
}

function argumentFor(binding: Binding, omitted: Binding, placeholder: unknown): unknown {
  if (binding === omitted) return undefined;
  if (binding.parts === undefined) return placeholder;
  const entries = binding.parts.map((part) => [part.key!, argumentFor(part, omitted, placeholder)]);
  return Object.assign(isGroup(binding.target[0], '[') ? [] : {}, Object.fromEntries(entries));
}

function doubtAbout(initial: readonly Item[], declared: Set<Item>): Doubt | 'no-marker' | undefined {
  const expression = unwrap(initial);
  const call = expression.at(-1);
  const path = isGroup(call, '(') ? pathOf(expression.slice(0, -1)) : undefined;
  if (isGroup(call, '(') && path !== undefined && !declared.has(path[0]!)) {
    if (isWrittenMarker(call.items)) return undefined;
    if (MARKER.test(path.at(-1)!)) return isFixed(call.items, declared) ? undefined : 'computed-key';
    const isPlain = path[0]! in globalThis || KEY_FUNCTION.test(path.at(-1)!);
    if (isPlain || /^(?:\d|-|true$|false$|null$)/.test(flatten(call.items)[0] ?? '0'))
      return mentionsMarker(call.items) ? 'part-of-default' : 'no-marker';
  }
  if (mentionsMarker(expression)) return 'part-of-default';
  return calleeOf(expression) === undefined ? 'no-marker' : 'other-callee';
}

/** Coverage tools write a default as `(count(), Dependency(Mailer))`, and compilers a callee as `(0, a.b)`. */
function unwrap(expression: readonly Item[]): readonly Item[] {
  const [only] = expression;
  return expression.length === 1 && isGroup(only, '(')
    ? unwrap(splitAtCommas(only.items).at(-1)!)
    : expression;
}

/** The names in `a.b.c`, if the expression is no more than that. */
function pathOf(expression: readonly Item[]): string[] | undefined {
  const items = unwrap(expression);
  const isPath = items.every(
    (item, at) => typeof item === 'string' && (at % 2 ? item === '.' : NAME.test(item)),
  );
  return isPath && items.length % 2 === 1 ? (items.filter((item) => item !== '.') as string[]) : undefined;
}

function mentionsMarker(expression: readonly Item[]): boolean {
  const isFunction = expression.includes('=>') || expression.includes('function');
  return !isFunction && flatten(expression).some((word) => MARKER.test(word));
}

/** Only in a marker does the transform write `once ??= { scopewire: 1, … }`, whatever a minifier calls the callee. */
function isWrittenMarker(argument: readonly Item[]): boolean {
  return WRITTEN_MARKER.test(flatten(argument).join(' '));
}

/** Whether a key is made of names, literals and the functions that make keys, so that reading it runs no user code. */
function isFixed(key: readonly Item[], declared: Set<Item>): boolean {
  if (isWrittenMarker(key)) return true;
  return key.every((item, at) => {
    const previous = key[at - 1];
    if (typeof item === 'string') {
      if (previous === '.' || key[at + 1] === ':') return true;
      return !NOT_IN_A_FIXED_KEY.test(item) && !declared.has(item);
    }
    if (item.open === '`') return item.items.length === 0 && !isOperand(previous);
    if (item.open === '{' && item.items[0] === 'scopewire') return true;
    const isCall = item.open === '(' && isOperand(previous);
    return (!isCall || KEY_FUNCTION.test(pathOf([previous!])?.at(-1) ?? '')) && isFixed(item.items, declared);
  });
}

function isOperand(item: Item | undefined): boolean {
  return typeof item === 'object' || (item !== undefined && /^[\p{ID_Continue}$#]/u.test(item));
}

/** Whether a function does nothing but hand its generator to the helper of TypeScript or esbuild. */
function onlyCallsAsyncHelper(source: string): boolean {
  const items = new Tokenizer(source).rest();
  const body = items.at(-1);
  const statement = isGroup(body, '{') ? body.items : items.slice(items.indexOf('=>'));
  const [start, ...call] = statement.filter((item) => item !== ';');
  const own = items.find((item) => isGroup(item, '('))?.items ?? [];
  const isPlain = own.every((item) => typeof item === 'string' && item !== '=');
  const helper = pathOf(call.slice(0, -1))?.at(-1) ?? '';
  return isPlain && (start === 'return' || start === '=>') && /^__a(?:waiter|sync)\d*$/.test(helper);
}
