import { codeOf, isErrorStatus, phraseOf, ServiceError, type FieldError } from '../service-error.js';
import type { Secrets } from '../values/secrets.js';
import { LOOP_DETECTED } from './hops.js';
import type { Remote } from './publisher.js';
import type { Reply } from './send.js';
import { parseJson } from './wire.js';

const externalErrors = new WeakMap<object, string>();

/** The external service that answered with this error, unless `pass-errors` has its status. */
export function externalSourceOf(error: unknown): string | undefined {
  return externalErrors.get(error as object);
}

/** The data of a reply, or its error thrown. An external service may answer with bare JSON. */
export function readReply(remote: Remote, { status, text }: Reply, secrets: Secrets): unknown {
  const { name: service, external } = remote;
  const body = parseJson(text);
  const envelope = isRecord(body) ? body : {};

  if (status >= 400) throw errorOf(remote, status, isRecord(envelope.error) ? envelope.error : {}, secrets);
  if (status < 300) {
    if (text === '') return undefined;
    const isSuccess = envelope.status === 'success';
    // { status: 'success', data, next } is somebody's bare JSON, and unwrapping it would lose the rest.
    const hasMore = Object.keys(envelope).some((key) => key !== 'status' && key !== 'data');
    if (isSuccess && (!hasMore || (!external && 'data' in envelope))) return envelope.data;
    const isFailure = envelope.status === 'error' && isRecord(envelope.error);
    if (external && body !== undefined && !isFailure) return body;
  }
  const cause = new Error(`It answered ${status} with something other than a result.`);
  throw new ServiceError(502, 'BAD_GATEWAY', `Service "${service}" gave an unexpected reply.`, { cause });
}

function errorOf(
  { name, external, passErrors }: Remote,
  status: number,
  given: Record<string, unknown>,
  secrets: Secrets,
): ServiceError {
  const told = {
    code: typeof given.code === 'string' ? given.code : codeOf(status),
    message: typeof given.message === 'string' ? given.message : phraseOf(status),
    fields: Array.isArray(given.fields) && given.fields.every(isFieldError) ? given.fields : undefined,
  };
  // Here already, since the caller may put the message of an error that it catches into its result.
  const { code, message, fields } = external ? secrets.forReply(told) : told;
  // A loop is found by one of our own servers, which logs it, even where an external url led there.
  const isThirdParty = external && !(status === 508 && code === LOOP_DETECTED);
  // A cause gets an error logged. Nobody else logs a third party's failure.
  const cause =
    isThirdParty && status >= 500 ? new Error(`Service "${name}" answered ${status}.`) : undefined;
  const error = new ServiceError(isErrorStatus(status) ? status : 502, code, message, {
    fields,
    ...(cause && { cause }),
  });
  if (isThirdParty && !passErrors.includes(status)) externalErrors.set(error, name);
  return error;
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isFieldError(value: unknown): value is FieldError {
  return isRecord(value) && typeof value.field === 'string' && typeof value.message === 'string';
}
