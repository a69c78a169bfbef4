/** Lets an aspect see that a call comes from inside one of its own calls, which it must not make it wait for. */

import { AsyncContext } from '../runtime/async-context.js';

const innermost = /* @__PURE__ */ new AsyncContext<Frame<unknown>>();
let unfinished = 0;

/** One unfinished call. What the call starts may outlive it, so a frame that has ended holds on to nothing. */
export class Frame<State> {
  #owner: object | undefined;
  #state: State | undefined;
  #outer: Frame<unknown> | undefined;

  /** `owner` is what `Frame.enclosing` finds it by. */
  constructor(owner: object, state: State) {
    this.#owner = owner;
    this.#state = state;
    this.#outer = innermost.get();
    unfinished++;
  }

  /** The states of the owner's unfinished calls that the running code is part of, innermost first. */
  static enclosing<State>(owner: object): State[] {
    const states: State[] = [];
    for (let frame = innermost.get(); frame; frame = frame.#unfinishedOuter()) {
      if (frame.#owner === owner) states.push(frame.#state as State);
    }
    return states;
  }

  run<Result>(work: () => Result): Result {
    return innermost.run(this, work);
  }

  end(): void {
    if (this.#state === undefined) return;
    this.#owner = this.#state = undefined;
    this.#unfinishedOuter();
    if (--unfinished === 0) innermost.turnOff();
  }

  /** Unlinks the ended frames further out, or a method that schedules itself would keep all of its earlier ones. */
  #unfinishedOuter(): Frame<unknown> | undefined {
    while (this.#outer && this.#outer.#state === undefined) this.#outer = this.#outer.#outer;
    return this.#outer;
  }
}
