/** Lets an aspect see that a call comes from inside one of its own calls, which it must not make it wait for. */

import { AsyncContext } from '../runtime/async-context.js';

const innermost = /* @__PURE__ */ new AsyncContext<Frame<unknown>>();
let unfinished = 0;

/** Is told that code inside a call has begun to wait for `other`, a call that it did not make, until `ended`. */
type JoinListener = (other: Frame<unknown>, ended: Promise<unknown>) => void;

/** One unfinished call. What the call starts may outlive it, so a frame that has ended holds on to nothing. */
export class Frame<State> {
  #owner: object | undefined;
  #state: State | undefined;
  #outer: Frame<unknown> | undefined;
  #onJoin: JoinListener | undefined;

  /** `owner` is what `Frame.enclosing` finds it by. */
  constructor(owner: object, state: State, onJoin?: JoinListener) {
    this.#onJoin = onJoin;
    this.#owner = owner;
    this.#state = state;
    this.#outer = innermost.get();
    unfinished++;
  }

  /** The unfinished calls that the running code is part of, innermost first. */
  static all(): Frame<unknown>[] {
    const frames: Frame<unknown>[] = [];
    for (let frame = innermost.get(); frame; frame = frame.#unfinishedOuter()) if (frame.#owner) frames.push(frame);
    return frames;
  }

  /** The states of those that are the owner's. */
  static enclosing<State>(owner: object): State[] {
    return Frame.all()
      .filter((frame) => frame.#owner === owner)
      .map((frame) => frame.#state as State);
  }

  /** Says that the running code waits for this call, which other code has made, until `ended`. */
  join(ended: Promise<unknown>): void {
    for (const frame of Frame.all()) frame.#onJoin?.(this, ended);
  }

  run<Result>(work: () => Result): Result {
    return innermost.run(this, work);
  }

  end(): void {
    if (this.#state === undefined) return;
    this.#owner = this.#state = this.#onJoin = undefined;
    this.#unfinishedOuter();
    if (--unfinished === 0) innermost.turnOff();
  }

  /** Unlinks the ended frames further out, or a method that schedules itself would keep all of its earlier ones. */
  #unfinishedOuter(): Frame<unknown> | undefined {
    while (this.#outer && this.#outer.#state === undefined) this.#outer = this.#outer.#outer;
    return this.#outer;
  }
}
