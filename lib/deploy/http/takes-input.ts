const answers = new WeakMap<Function, boolean>();

/**
 * False for a method such as `list(user = Dependency(CurrentUser))`. An argument beats a marker, so passing it
 * the input would let a request's body stand in for the dependency.
 */
export function takesInput(service: object, name: string, method: Function): boolean {
  if (method.length > 0) return true;
  let answer = answers.get(method);
  if (answer === undefined) {
    // The container puts a wrapper on the instance; the source is on the prototype.
    const declared: unknown = Object.getPrototypeOf(service)?.[name];
    answer = ![method, declared].some((fn) => typeof fn === 'function' && firstDefaultIsCall(fn));
    answers.set(method, answer);
  }
  return answer;
}

const COMMENTS_AND_STRINGS = /\/\*[^]*?\*\/|\/\/.*|(["'`])(?:\\.|(?!\1)[^\\])*\1/g;

function firstDefaultIsCall(fn: Function): boolean {
  const source = Function.prototype.toString.call(fn).replaceAll(COMMENTS_AND_STRINGS, '');
  let depth = 0;
  let inDefault = false;
  for (const character of source.slice(source.indexOf('(') + 1)) {
    if (depth === 0 && inDefault && character === '(') return true;
    if (depth === 0 && ',)'.includes(character)) break;
    if (depth === 0 && character === '=') inDefault = true;
    if ('([{'.includes(character)) depth++;
    if (')]}'.includes(character)) depth--;
  }
  return false;
}
