/** The command could not do its work at all. Its message is printed with no stack, and the exit code is 2. */
export class UsageError extends Error {}

/** Also true of what `util.parseArgs` throws. */
export function isUsageError(error: unknown): error is Error {
  if (error instanceof UsageError) return true;
  return error instanceof TypeError && 'code' in error && String(error.code).startsWith('ERR_PARSE_ARGS');
}
