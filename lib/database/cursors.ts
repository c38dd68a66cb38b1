// An open cursor holds its connection, so a commit or a rollback would wait behind it for ever.

/** A Node stream of rows, or a cursor of `pg-cursor`. */
export interface Cursor {
  destroy?(): unknown;
  readonly destroyed?: boolean;
  readonly readableEnded?: boolean;
  readonly writableFinished?: boolean;
  close?(done: () => void): unknown;
  readonly state?: string;
  /** `pg` calls this when its turn comes, and it has a `connection` from then on. */
  submit?: (connection: unknown) => unknown;
  readonly connection?: unknown;
  /** The one behind a stream of `pg-query-stream`. */
  readonly cursor?: Cursor;
}

export function isOpenCursor(cursor: Cursor): boolean {
  if (cursor.destroy !== undefined)
    return !(cursor.destroyed || cursor.readableEnded || cursor.writableFinished);
  return cursor.close !== undefined && cursor.state !== 'done' && cursor.state !== 'error';
}

export function closeCursor(cursor: Cursor): void {
  const { submit } = cursor;
  if (submit === undefined || (cursor.cursor ?? cursor).connection) return closeNow(cursor);
  // Closed while it waits for its turn, it would still be opened then.
  cursor.submit = (connection) => {
    queueMicrotask(() => closeNow(cursor));
    return submit.call(cursor, connection);
  };
}

function closeNow(cursor: Cursor): void {
  if (cursor.destroy !== undefined) cursor.destroy();
  else cursor.close!(() => {});
}
