import type { ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { Exchange, Gate } from './exchange.js';
import { callBack, callBackEnds, dropAfterEnd, type HeldCall } from './held-call.js';
import { byteLength, checkHead, isBodiless, ResponseLayer, type Outlets } from './response-layer.js';
import { cut, withdraw } from './response-reset.js';
import { seal, unseal } from './response-seal.js';
import { ResponseWaiters } from './response-waiters.js';
import { isServerless } from './stand-in.js';
import { watchAssignment } from './watch-assignment.js';

/** Gives the error of a failed commit to the framework. */
export type Deliver<Args extends unknown[]> = (exchange: Exchange<Args>, error: unknown) => void;

/**
 * Keeps a Node response from becoming complete before its commit. While a commit is owed, it holds back
 * the head until a body needs it, the write that would fulfil `Content-Length`, and `end`. Everything
 * else, and everything when no commit is owed, goes straight through.
 */
export class ResponseGate<Args extends unknown[]> implements Gate {
  readonly #exchange: Exchange<Args>;
  readonly #res: ServerResponse;
  readonly #socket: Duplex | null;
  readonly #deliver: Deliver<Args>;
  readonly #waiters: ResponseWaiters;
  #state: 'writing' | 'ended' | 'committing' | 'open' = 'writing';
  #outermostEnd: unknown = undefined;
  /** Once something has gone through, Node itself calls `writeHead`, and must not be put off. */
  #started = false;
  /** The status that the client gets, whatever `statusCode` is set to later. */
  #status: number | undefined = undefined;
  /** What `statusCode` was before a failure made it 500, until something else sets it. */
  #statusBeforeFailure: number | undefined = undefined;
  #head: HeldCall | undefined = undefined;
  #tail: HeldCall[] | undefined = undefined;
  #grace: NodeJS.Immediate | undefined = undefined;
  #releasing: Promise<boolean> | undefined = undefined;

  constructor(exchange: Exchange<Args>, res: ServerResponse, socket: Duplex | null, deliver: Deliver<Args>) {
    this.#exchange = exchange;
    this.#res = res;
    this.#socket = socket;
    this.#deliver = deliver;
    this.#waiters = new ResponseWaiters(res);
  }

  /** Whether it has stopped holding anything back. */
  get open(): boolean {
    return this.#state === 'open';
  }

  get releasing(): Promise<boolean> | undefined {
    return this.#state === 'committing' ? this.#releasing : undefined;
  }

  get disconnected(): boolean {
    const socket = this.#socket;
    return socket !== null && (socket.destroyed || socket.writableEnded);
  }

  whenAwaited(): Promise<void> {
    return this.#tail?.some(({ args }) => typeof args.at(-1) === 'function')
      ? Promise.resolve()
      : this.#waiters.first();
  }

  /** Wraps the response, and again if other middleware has since: what sits outside sends too early. */
  guard(): void {
    const outlets = this.#res as unknown as Outlets;
    if (!this.#exchange.scope.hasRunningCalls) this.#waiters.ignorePresent();
    if (outlets.end === this.#outermostEnd || this.#state !== 'writing') return;
    const layer = new ResponseLayer(outlets);
    // V8 puts a function written straight into a property in its old space, where it would keep the
    // whole request from being collected young.
    const writeHead = (...args: unknown[]): unknown => this.#writeHead(layer, args);
    const flushHeaders = (): void => this.#flushHeaders(layer);
    const write = (...args: unknown[]): unknown => this.#write(layer, args);
    const end = (...args: unknown[]): unknown => this.#end(layer, args);
    outlets.writeHead = writeHead;
    outlets.flushHeaders = flushHeaders;
    outlets.write = write;
    outlets.end = this.#outermostEnd = end;
  }

  handlersSettled(): void {
    if (this.#state === 'ended') this.#commit();
  }

  failed(): void {
    if (this.#state === 'committing' || this.#state === 'open') return;
    const holding = this.#head !== undefined || this.#tail !== undefined;
    if (!holding && !this.#exchange.scope.needsCommit) return;
    const res = this.#res;
    if (holding || res.headersSent) return this.#refuse();
    if (res.statusCode >= 400) return;
    // An answer that is still on its way, from a file or a hook, must not arrive as a success.
    this.#statusBeforeFailure = res.statusCode;
    res.statusCode = 500;
    watchAssignment(res, 'statusCode', () => (this.#statusBeforeFailure = undefined));
  }

  recover(): boolean {
    if (this.#state !== 'writing' || this.#res.headersSent) return false;
    if (this.#statusBeforeFailure !== undefined) this.#res.statusCode = this.#statusBeforeFailure;
    return true;
  }

  aborted(): void {
    if (this.#head !== undefined || this.#tail !== undefined) this.#break();
    else this.#state = 'open';
  }

  #writeHead(layer: ResponseLayer, args: unknown[]): unknown {
    const res = this.#res;
    if (this.#state === 'open') return layer.writeHead.apply(res, args);
    // express-session asks for the head again, since Node has not rendered it.
    if (this.#head !== undefined || this.#tail !== undefined) return res;
    if (!res.headersSent) {
      layer.head = args;
      this.#status = Number(args[0]);
    }
    if (this.#started || !this.#exchange.owesCommit) {
      this.#started = true;
      return layer.writeHead.apply(res, args);
    }
    checkHead(res, args);
    res.statusCode = this.#status!;
    this.#head = { layer, method: 'writeHead', args };
    seal(res, false);
    return res;
  }

  #flushHeaders(layer: ResponseLayer): void {
    if (this.#state !== 'open') {
      if (this.#state !== 'writing' || (this.#exchange.owesCommit && layer.completes(this.#res, ''))) {
        return this.#hold({ layer, method: 'flushHeaders', args: [] });
      }
      this.#start();
    }
    layer.flushHeaders.call(this.#res);
  }

  #write(layer: ResponseLayer, args: unknown[]): unknown {
    const res = this.#res;
    if (this.#state === 'open') return layer.write.apply(res, args);
    if (layer.ended) return (dropAfterEnd(args), false);
    const [chunk, encoding] = args;
    const completes = layer.completes(res, chunk, encoding);
    if (this.#state === 'writing' && this.#tail === undefined && !(completes && this.#exchange.owesCommit)) {
      this.#start();
      return layer.write.apply(res, args);
    }
    // The writer may wait for its callback before it ends, and may then reuse its buffer.
    callBack(args);
    if (this.#tail !== undefined && isBodiless(res)) return true;
    const copy = typeof chunk === 'string' ? chunk : Buffer.from(chunk as Uint8Array);
    this.#hold({ layer, method: 'write', args: typeof encoding === 'string' ? [copy, encoding] : [copy] });
    return true;
  }

  #end(layer: ResponseLayer, args: unknown[]): unknown {
    const res = this.#res;
    if (this.#exchange.failed) this.#exchange.forgoCommit();
    if (this.#state === 'open') return layer.end.apply(res, args);
    if (this.#state === 'writing' && !this.#exchange.owesCommit) {
      this.#release();
      return layer.end.apply(res, args);
    }
    if (layer.ended) return (dropAfterEnd(args), res);
    if (args[0] && typeof args[0] !== 'function') byteLength(args[0], args[1]);
    if (!res.headersSent) checkHead(res, [res.statusCode]);
    layer.ended = true;
    this.#hold({ layer, method: 'end', args });
    if (this.#state === 'writing') this.#decide();
    return res;
  }

  #decide(): void {
    const exchange = this.#exchange;
    try {
      if (!exchange.commitsOn(this.#status!)) return (exchange.forgoCommit(), this.#release());
      // An error handler set a failure status when the head of a success was already out.
      if (!exchange.commitsOn(this.#res.statusCode)) return exchange.abort();
    } catch (error) {
      return this.#fail(error);
    }
    this.#state = 'ended';
    // serverless-express would return a response that looks ended, empty and before its commit.
    seal(this.#res, !isServerless(this.#res));
    // A handler that answers and throws in one go must not commit. Waiting for it any longer would
    // deadlock one that waits for its own response.
    if (exchange.busy) this.#grace = setImmediate(() => this.#commit());
    else this.#commit();
  }

  #commit(): void {
    clearImmediate(this.#grace);
    if (this.#state !== 'ended') return;
    const calls = this.#exchange.callsEnded();
    if (calls === undefined) return this.#beginCommit();
    calls.then(
      () => this.#beginCommit(),
      (error: unknown) => this.#state === 'ended' && this.#fail(error),
    );
  }

  #beginCommit(): void {
    if (this.#state !== 'ended') return;
    this.#state = 'committing';
    this.#releasing = this.#commitAndRelease();
  }

  async #commitAndRelease(): Promise<boolean> {
    const exchange = this.#exchange;
    exchange.begin();
    try {
      await exchange.commit();
      this.#release();
      return true;
    } catch (error) {
      this.#fail(error);
      return false;
    } finally {
      exchange.settle();
    }
  }

  /** Never throws, since no caller is left to catch it. */
  #fail(thrown: unknown): void {
    const exchange = this.#exchange;
    // So that `failed` leaves the refusal to this method.
    this.#state = 'open';
    const error = exchange.fail(thrown);
    try {
      this.#refuse();
      this.#deliver(exchange, error);
    } catch (failure) {
      exchange.report(new AggregateError([error, failure], 'The response to an error could not be sent.'));
      this.#break();
    }
  }

  #hold(call: HeldCall): void {
    if (!this.#res.headersSent || this.#status === undefined) this.#status = this.#res.statusCode;
    (this.#tail ??= []).push(call);
    seal(this.#res, false);
  }

  #start(): void {
    this.#started = true;
    const head = this.#head;
    if (head === undefined) return;
    this.#head = undefined;
    unseal(this.#res);
    head.layer.writeHead.apply(this.#res, head.args);
  }

  #release(): void {
    this.#state = 'open';
    if (this.#head === undefined && this.#tail === undefined) return;
    const held = this.#take();
    this.#res.statusCode = this.#status!;
    for (const { layer, method, args } of held) layer[method].apply(this.#res, args);
  }

  /** Makes sure that the answer so far never becomes a complete response. */
  #refuse(): void {
    const res = this.#res;
    const held = this.#take();
    this.#exchange.forgoCommit();
    if (res.headersSent) return this.#break(held);
    // Wrappers outside have seen the end already, and would swallow the error response.
    held.at(-1)?.layer.restore(res as unknown as Outlets);
    withdraw(res);
    callBackEnds(held);
  }

  #break(held: HeldCall[] = this.#take()): void {
    cut(this.#res);
    try {
      // Nothing leaves now, but whoever pipes into the response sees it end, and adds no error of its own.
      if (this.disconnected) held.find((call) => call.method === 'end')?.layer.end.call(this.#res);
    } catch (error) {
      this.#exchange.report(error);
    }
    callBackEnds(held);
    this.#exchange.abort();
  }

  #take(): HeldCall[] {
    const held = this.#tail ?? [];
    if (this.#head !== undefined) held.unshift(this.#head);
    this.#head = this.#tail = undefined;
    this.#state = 'open';
    unseal(this.#res);
    return held;
  }
}
