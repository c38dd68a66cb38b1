import { STATUS_CODES } from 'node:http';

/** One field of an input that is at fault. `field` is its path, such as `items.0.quantity`. */
export interface FieldError {
  readonly field: string;
  readonly message: string;
}

/**
 * An error that is meant for the caller. It keeps its status, code, message and fields across a remote call.
 *
 * @example
 * throw new ServiceError(404, 'USER_NOT_FOUND', `There is no user ${id}.`);
 */
export class ServiceError extends Error {
  override readonly name: string = 'ServiceError';
  readonly status: number;
  readonly code: string;
  readonly fields: readonly FieldError[] | undefined;

  constructor(
    status: number,
    code: string,
    message: string,
    options: ErrorOptions & { fields?: readonly FieldError[] } = {},
  ) {
    super(message, options);
    if (!isErrorStatus(status)) throw new RangeError('The status of a ServiceError must be from 400 to 599.');
    this.status = status;
    this.code = code;
    this.fields = options.fields;
  }
}

export function isErrorStatus(status: unknown): status is number {
  return typeof status === 'number' && Number.isInteger(status) && status >= 400 && status <= 599;
}

// Spelled out because they are part of the replies, while Node's reason phrases change between releases.
const CODES: Record<number, string> = {
  413: 'PAYLOAD_TOO_LARGE',
  422: 'UNPROCESSABLE_ENTITY',
  500: 'INTERNAL_ERROR',
};

/** The code of an error that has only a status, such as NOT_FOUND. */
export function codeOf(status: number): string {
  return CODES[status] ?? phraseOf(status).toUpperCase().replaceAll(/\W+/g, '_');
}

export function phraseOf(status: number): string {
  return STATUS_CODES[status] ?? 'Error';
}

export function invalidInput(fields: readonly FieldError[]): ServiceError {
  return new ServiceError(400, 'INVALID_INPUT', 'The input is not valid.', { fields });
}
