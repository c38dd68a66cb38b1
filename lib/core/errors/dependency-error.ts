/**
 * What kind of thing went wrong. The manual's page on errors has the usual cause and fix of each.
 *
 * @example
 * const isWiringMistake = (code: ErrorCode) => code !== 'PROVIDER_FAILED';
 */
export type ErrorCode =
  | 'MISSING_PROVIDER'
  | 'CYCLE'
  | 'CAPTIVE_DEPENDENCY'
  | 'SCOPE_REQUIRED'
  | 'SCOPE_CLOSED'
  | 'ASYNC_PROVIDER'
  | 'DUPLICATE_PROVIDER'
  | 'INVALID_PROVIDER'
  | 'INVALID_GRAPH'
  | 'PROVIDER_FAILED'
  | 'LIMIT_EXCEEDED'
  // Hazards, which are errors under `strict`.
  | 'UNWRAPPED_HANDLER'
  | 'HIDDEN_PARAMETERS'
  | 'UNAWAITED_THENABLE'
  | 'UNREAD_STREAM'
  | 'SEPARATE_COMMIT'
  | 'COMMIT_AFTER_ERROR'
  | 'AUTO_REGISTERED'
  | 'UNDEFINED_DEPENDENCY'
  | 'IGNORED_DECORATOR'
  | 'UNCHECKED_MARKER'
  | 'SKIPPED_CLEANUP';

/**
 * The error for everything that the container refuses or fails to build.
 *
 * @example
 * if (error instanceof DependencyError && error.code === 'PROVIDER_FAILED') throw error.cause;
 */
export class DependencyError extends Error {
  /** What kind of thing went wrong. */
  readonly code: ErrorCode;
  /** Display names, from what was asked for to what failed. */
  readonly path: readonly string[];
  /** For `INVALID_GRAPH`: every problem that was found. Empty otherwise. */
  readonly errors: readonly DependencyError[];

  constructor(
    code: ErrorCode,
    message: string,
    details: { path?: readonly string[]; cause?: unknown; errors?: readonly DependencyError[] } = {},
  ) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.path = details.path ?? [];
    this.errors = details.errors ?? [];
    // The message already lists them, and a logger would print each one twice.
    Object.defineProperty(this, 'errors', { enumerable: false });
  }

  static {
    this.prototype.name = 'DependencyError';
  }
}
