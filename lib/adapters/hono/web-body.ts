type Read = Awaited<ReturnType<ReadableStreamDefaultReader<Uint8Array>['read']>>;

/** What must happen at the ends of a streamed body. */
export interface BodyHooks {
  /** Runs before the client can have the whole body. A rejection breaks the stream. */
  beforeEnd(): Promise<void>;
  ended(): void;
  failed(error: unknown): void;
  cancelled(): void;
}

// Bounds the reading of a source that is always ready and never ends.
const MAX_READY_CHUNKS = 16;

/** The body of a `Response`, which does not tell whether it is text in memory or a stream still to come. */
export class WebBody {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #ready: Uint8Array[] = [];
  #pending: Promise<Read> | undefined;

  constructor(stream: ReadableStream<Uint8Array>) {
    this.#reader = stream.getReader();
  }

  /** The whole body, if it can be had without waiting. */
  async whole(): Promise<Uint8Array | undefined> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const nextTurn = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined))));
    try {
      while (this.#ready.length < MAX_READY_CHUNKS) {
        const read = await Promise.race([(this.#pending = this.#reader.read()), nextTurn]);
        if (read === undefined) return undefined;
        this.#pending = undefined;
        if (read.done) return join(this.#ready);
        this.#ready.push(toBytes(read.value));
      }
      return undefined;
    } finally {
      clearTimeout(timer);
    }
  }

  /** The body as a stream. With a declared `length`, the chunk that fulfils it waits for `beforeEnd` too. */
  stream(length: number, hooks: BodyHooks): ReadableStream<Uint8Array> {
    let remaining = length;
    let cancelled = false;
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const last: Uint8Array[] = [];
      for (let chunk = await this.#next(); chunk !== undefined; chunk = await this.#next()) {
        remaining -= chunk.byteLength;
        if (remaining > 0) return controller.enqueue(chunk);
        last.push(chunk);
      }
      if (!cancelled) await hooks.beforeEnd();
      if (cancelled) return;
      for (const chunk of last) controller.enqueue(chunk);
      controller.close();
      hooks.ended();
    };
    return new ReadableStream(
      {
        pull: (controller) =>
          pull(controller).catch((error: unknown) => {
            if (!cancelled) hooks.failed(error);
            throw error;
          }),
        cancel: (reason) => {
          cancelled = true;
          return this.#reader.cancel(reason).finally(() => hooks.cancelled());
        },
      },
      { highWaterMark: 0 },
    );
  }

  async #next(): Promise<Uint8Array | undefined> {
    if (this.#ready.length > 0) return this.#ready.shift();
    const pending = this.#pending ?? this.#reader.read();
    this.#pending = undefined;
    const read = await pending;
    return read.done ? undefined : toBytes(read.value);
  }
}

// Node's server lets a stream yield text.
function toBytes(chunk: Uint8Array | string): Uint8Array {
  return typeof chunk === 'string' ? new TextEncoder().encode(chunk) : chunk;
}

function join(chunks: Uint8Array[]): Uint8Array {
  if (chunks.length === 1) return chunks[0]!;
  const whole = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.byteLength, 0));
  chunks.reduce((offset, chunk) => (whole.set(chunk, offset), offset + chunk.byteLength), 0);
  return whole;
}
