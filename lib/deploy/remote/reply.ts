import { codeOf, isErrorStatus, phraseOf, ServiceError, type FieldError } from '../service-error.js';
import { parseJson } from './wire.js';

/** The data of a reply, or its error thrown. An external service may answer with bare JSON. */
export function readReply(service: string, external: boolean, status: number, text: string): unknown {
  const body = parseJson(text);
  const envelope = isRecord(body) ? body : {};

  if (status >= 400) {
    const { code, message, fields } = isRecord(envelope.error) ? envelope.error : {};
    // A cause gets an error logged. Nobody else logs a third party's failure.
    const cause =
      external && status >= 500 ? new Error(`Service "${service}" answered ${status}.`) : undefined;
    throw new ServiceError(
      isErrorStatus(status) ? status : 502,
      typeof code === 'string' ? code : codeOf(status),
      typeof message === 'string' ? message : phraseOf(status),
      {
        fields: Array.isArray(fields) && fields.every(isFieldError) ? fields : undefined,
        ...(cause && { cause }),
      },
    );
  }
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

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isFieldError(value: unknown): value is FieldError {
  return isRecord(value) && typeof value.field === 'string' && typeof value.message === 'string';
}
