import type { StandardSchema } from '../index.js';
import { descend, toData, type Node } from './file/tree.js';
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
  const result = await schema['~standard'].validate(toData(config));
  if (!result.issues) return result.value;
  for (const issue of result.issues) {
    const path = pathOf(issue);
    const node = descend(config, path);
    const message = conceal(values.secrets.redact(issue.message), node);
    problems.add(
      node.at,
      `${path.length > 0 ? `"${path.join('.')}" in the` : 'The'} config of ${owner}: ${message}`,
    );
  }
  return undefined;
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
function conceal(message: string, node: Node): string {
  if (node.kind !== 'scalar' || !node.written || node.text === '') return message;
  const { text, written } = node;
  return message.replaceAll(text, (found, index: number) =>
    /\w/.test(message.charAt(index - 1) + message.charAt(index + text.length)) ? found : written,
  );
}
