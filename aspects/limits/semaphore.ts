import { currentDeadline } from '../calls/deadline.js';
import { Frame } from '../calls/frames.js';

/** A call that is running or waiting. */
interface Call {
  /** The running call that it was made from, if that is under the same limit. */
  parent: Call | undefined;
  /** How many unfinished calls under the same limit it is waiting for. */
  awaiting: number;
  isAwaited: boolean;
  hasEnded: boolean;
  admit?(): void;
}

/**
 * Lets `limit` calls run at once, in the order in which they came. When every running call is waiting for a queued one,
 * none could ever end, so those queued calls run in the places of the calls that wait for them.
 */
export class Semaphore {
  readonly #limit: number;
  readonly #onIdle: () => void;
  readonly #running = new Set<Call>();
  readonly #queue = new Set<Call>();
  /** The queued calls that a running call is waiting for. */
  readonly #awaited = new Set<Call>();
  /** The running calls that are waiting for another. */
  readonly #blocked = new Set<Call>();

  constructor(limit: number, onIdle: () => void) {
    this.#limit = limit;
    this.#onIdle = onIdle;
  }

  /** Running and waiting. */
  get calls(): number {
    return this.#running.size + this.#queue.size;
  }

  run(work: () => Promise<unknown>): Promise<unknown> {
    const [parent] = Frame.enclosing<Call>(this);
    const call: Call = { parent, awaiting: 0, isAwaited: false, hasEnded: false };
    const result = this.#runInTurn(call, work);
    return parent ? whenAwaited(result, () => this.#noteAwaited(call)) : result;
  }

  async #runInTurn(call: Call, work: () => Promise<unknown>): Promise<unknown> {
    const deadline = currentDeadline();
    let frame: Frame<Call> | undefined;
    let stopListening: (() => void) | undefined;
    try {
      deadline?.throwIfAborted();
      if (this.#running.size < this.#limit) this.#running.add(call);
      else {
        this.#queue.add(call);
        await new Promise<void>((resolve) => {
          call.admit = resolve;
          stopListening = deadline?.onAbort(resolve);
        });
        stopListening?.();
        deadline?.throwIfAborted();
      }
      frame = new Frame(this, call);
      return await frame.run(work);
    } finally {
      this.#end(call);
      frame?.end();
    }
  }

  #noteAwaited(call: Call): void {
    const { parent } = call;
    if (call.isAwaited || !parent || parent.hasEnded) return;
    call.isAwaited = true;
    parent.awaiting++;
    this.#blocked.add(parent);
    if (this.#queue.has(call)) this.#awaited.add(call);
    this.#admit();
  }

  #end(call: Call): void {
    const { parent } = call;
    call.hasEnded = true;
    call.parent = undefined;
    for (const calls of [this.#running, this.#queue, this.#awaited, this.#blocked]) calls.delete(call);
    if (call.isAwaited && --parent!.awaiting === 0) this.#blocked.delete(parent!);
    this.#admit();
    if (this.calls === 0) this.#onIdle();
  }

  #admit(): void {
    for (const call of this.#queue) {
      if (this.#running.size >= this.#limit) break;
      this.#start(call);
    }
    for (const call of this.#awaited) {
      const working = this.#running.size - this.#blocked.size;
      if (working >= this.#limit || (working > 0 && this.#running.size <= this.#limit)) break;
      if (call.parent!.hasEnded) this.#awaited.delete(call);
      else this.#start(call);
    }
  }

  #start(call: Call): void {
    this.#queue.delete(call);
    this.#awaited.delete(call);
    this.#running.add(call);
    call.admit!();
  }
}

/** Tells when something waits for the promise's value. A call that is only started, or only given a `catch`, is not waited for. */
function whenAwaited(promise: Promise<unknown>, listener: () => void): Promise<unknown> {
  const then = (onValue?: (value: unknown) => unknown, onError?: (error: unknown) => unknown): Promise<unknown> => {
    if (onValue) listener();
    return Promise.prototype.then.call(promise, onValue, onError);
  };
  // `await` calls `then` only on a promise whose constructor is not Promise.
  return Object.defineProperties(promise, {
    constructor: { value: undefined, configurable: true, writable: true },
    then: { value: then, configurable: true, writable: true },
  });
}
