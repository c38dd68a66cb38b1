import { Failure } from '../errors/failure.js';
import { schemaMismatch } from '../errors/run-problems.js';
import { baseOf } from '../keys/generic.js';
import type { Key } from '../keys/key.js';
import { keyName } from '../keys/key-name.js';
import type { SchemaIssue, SchemaResult, StandardSchema } from '../keys/standard-schema.js';
import { PlainToken } from '../keys/token.js';

export function schemaOf(key: Key): StandardSchema | undefined {
  if (typeof key !== 'object') return undefined;
  const base = baseOf(key);
  return base instanceof PlainToken ? base.schema : undefined;
}

/** The value as the key's schema parses it, or a promise of that. Throws a `Failure` if it does not fit. */
export function parseWithSchema(key: Key, value: unknown): unknown {
  const take = (result: SchemaResult<unknown>): unknown => {
    if (result.issues === undefined) return result.value;
    throw new Failure(
      schemaMismatch(
        keyName(key),
        result.issues.map((issue) => describeIssue(issue, value)),
      ),
    );
  };
  const result = schemaOf(key)!['~standard'].validate(value);
  return result instanceof Promise ? result.then(take) : take(result);
}

function describeIssue(issue: SchemaIssue, whole: unknown): string {
  const path = (issue.path ?? []).map((segment) => (typeof segment === 'object' ? segment.key : segment));
  const received = path.reduce<unknown>(
    (part, name) => (Object(part) as Record<PropertyKey, unknown>)[name],
    whole,
  );
  const message = redact(issue.message, received);
  return path.length > 0 ? `${path.map(String).join('.')}: ${message}` : message;
}

/** Some libraries quote what they were given, which may be a secret. */
function redact(message: string, received: unknown, depth = 0): string {
  if (typeof received === 'object' && received !== null && depth < 3) {
    return Object.values(received).reduce<string>((text, part) => redact(text, part, depth + 1), message);
  }
  if (received === '' || (typeof received !== 'string' && typeof received !== 'number')) return message;
  const spellings = new Set([String(received), JSON.stringify(String(received)).slice(1, -1)]);
  const escaped = [...spellings].map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return message.replace(new RegExp(`(?<!\\w)(?:${escaped.join('|')})(?!\\w)`, 'g'), '…');
}
