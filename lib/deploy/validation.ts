import type { StandardSchema } from '../index.js';
import { descend, toData, type Entry, type Node } from './file/tree.js';
import { invalidInput } from './service-error.js';
import type { Reader } from './values/reader.js';

type Result = Awaited<ReturnType<StandardSchema<unknown>['~standard']['validate']>>;
type Issue = NonNullable<Result['issues']>[number];

/** What the schema makes of a resolved config. Each issue is reported at the value that it is about. */
export async function checkConfig(
  owner: string,
  config: Node,
  schema: StandardSchema<unknown> | undefined,
  { problems, values }: Reader,
): Promise<unknown> {
  if (!schema) return toData(config);
  let result = await schema['~standard'].validate(toData(config));
  const retyped = result.issues ? config : asTyped(config, result.value);
  if (retyped !== config) result = await schema['~standard'].validate(toData(retyped));
  if (!result.issues) return result.value;
  for (const issue of result.issues) {
    const path = pathOf(issue);
    const node = descend(config, path);
    const message = redactValue(values.secrets.redact(issue.message), node);
    problems.add(
      node.at,
      `${path.length > 0 ? `"${path.join('.')}" in the` : 'The'} config of ${owner}: ${message}`,
    );
  }
  return undefined;
}

/** Puts back, as they were typed, the numbers that a schema turned into text: `1.10` must not become "1.1". */
function asTyped(node: Node, output: unknown): Node {
  if (node.kind === 'scalar') {
    const isAltered = typeof node.value === 'number' && typeof output === 'string' && output !== node.text;
    return isAltered && output === String(node.value) ? { ...node, value: node.text } : node;
  }
  const visit = (child: Node, key: string | number): Node => asTyped(child, Reflect.get(Object(output), key));
  if (node.kind === 'list') {
    const items = node.items.map(visit);
    return items.every((item, index) => item === node.items[index]) ? node : { ...node, items };
  }
  const changed = [...node.entries].flatMap(([name, entry]): [string, Entry][] => {
    const child = visit(entry.node, name);
    return child === entry.node ? [] : [[name, { ...entry, node: child }]];
  });
  return changed.length === 0 ? node : { ...node, entries: new Map([...node.entries, ...changed]) };
}

/** Calls `next` with what the schema makes of the input, synchronously if the schema is. */
export function withValidInput(
  schema: StandardSchema<unknown>,
  input: unknown,
  next: (input: unknown) => unknown,
): unknown {
  const proceed = (result: Result): unknown => {
    if (!result.issues) return next(result.value);
    const fields = result.issues.map((issue) => ({ field: pathOf(issue).join('.'), message: issue.message }));
    return Promise.reject(invalidInput(fields));
  };
  const result = schema['~standard'].validate(input);
  return result instanceof Promise ? result.then(proceed) : proceed(result);
}

function pathOf({ path = [] }: Issue): string[] {
  return path.map((step) => String(typeof step === 'object' ? step.key : step));
}

/** Some schema libraries quote what they received, which may be too short for `redact` to look for. */
function redactValue(message: string, node: Node): string {
  if (node.kind !== 'scalar' || !node.written || node.text === '') return message;
  const { text, written } = node;
  return message.replaceAll(text, (found, index: number) =>
    /\w/.test(message.charAt(index - 1) + message.charAt(index + text.length)) ? found : written,
  );
}
