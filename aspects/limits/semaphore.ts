import { currentDeadline } from '../calls/deadline.js';
import { Frame } from '../calls/frames.js';
import { whenAwaited } from './when-awaited.js';

/** A call that is running or waiting. */
interface Call {
  /** The running call that it was made from, if that is under the same limit. */
  parent: Call | undefined;
  /** While it is queued, the calls of any aspect that it was made from. */
  frames?: readonly Frame<unknown>[];
  /** How many unfinished calls it is waiting for that may be under the same limit. */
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
  /** The calls of others that running calls are waiting for, as they do when they share a cache's load. */
  readonly #joined = new WeakSet<Frame<unknown>>();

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
        await new Promise<void>((resolve) => {
          call.admit = resolve;
          stopListening = deadline?.onAbort(resolve);
          this.#enqueue(call);
        });
        stopListening?.();
        deadline?.throwIfAborted();
      }
      frame = new Frame(this, call, (other, ended) => this.#noteJoin(call, other, ended));
      return await frame.run(work);
    } finally {
      this.#end(call);
      frame?.end();
    }
  }

  #enqueue(call: Call): void {
    call.frames = Frame.all();
    this.#queue.add(call);
    if (!this.#isJoined(call)) return;
    this.#awaited.add(call);
    this.#admit();
  }

  #isJoined({ frames = [] }: Call): boolean {
    return frames.some((frame) => this.#joined.has(frame));
  }

  #noteJoin(call: Call, other: Frame<unknown>, ended: Promise<unknown>): void {
    if (!this.#joined.has(other)) {
      this.#joined.add(other);
      for (const queued of this.#queue) if (queued.frames!.includes(other)) this.#awaited.add(queued);
    }
    const unblock = (): void => this.#unblock(call);
    ended.then(unblock, unblock);
    this.#block(call);
  }

  #block(call: Call): void {
    call.awaiting++;
    this.#blocked.add(call);
    this.#admit();
  }

  #unblock(call: Call): void {
    if (--call.awaiting === 0) this.#blocked.delete(call);
  }

  #noteAwaited(call: Call): void {
    const { parent } = call;
    if (call.isAwaited || !parent || parent.hasEnded) return;
    call.isAwaited = true;
    if (this.#queue.has(call)) this.#awaited.add(call);
    this.#block(parent);
  }

  #end(call: Call): void {
    const { parent } = call;
    call.hasEnded = true;
    call.parent = undefined;
    for (const calls of [this.#running, this.#queue, this.#awaited, this.#blocked]) calls.delete(call);
    if (call.isAwaited) this.#unblock(parent!);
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
      if (call.parent?.hasEnded && !this.#isJoined(call)) this.#awaited.delete(call);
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
