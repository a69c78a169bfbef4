import { HeddleError } from 'heddle';
import { AsyncContext, hasAsyncContext } from '../runtime/async-context.js';
import { builtin, onNextTurn } from '../runtime/host.js';

const current = /* @__PURE__ */ new AsyncContext<Deadline>();

/**
 * The signal of the nearest `timeout` around the running code, or `undefined` if there is none. It aborts when that
 * timeout or one further out expires, with the `ERR_TIMEOUT` error as its reason. In a browser, call it before the
 * method's first `await`.
 *
 * @example
 * ```ts
 * class Catalogue {
 *   @Timeout({ ms: 500 })
 *   async fetchPrices(url: string) {
 *     return (await fetch(url, { signal: currentSignal() })).json();
 *   }
 * }
 * ```
 */
export function currentSignal(): AbortSignal | undefined {
  const deadline = current.get();
  if (deadline || hasAsyncContext()) return deadline?.signal;
  throw new HeddleError(
    'ERR_ASPECT',
    'This runtime has no AsyncLocalStorage, so currentSignal() works only before the first await of a method under timeout. Call it there, and pass the signal on.',
  );
}

export function currentDeadline(): Deadline | undefined {
  return current.get();
}

export function withoutDeadline<Result>(work: () => Result): Result {
  return current.run(undefined, work);
}

/** A step that cannot be taken back. It is given a promise that resolves if time runs out meanwhile. */
type IrrevocableStep = (timeIsUp: Promise<void> | undefined) => Promise<void>;

/** Runs a step unless time is up. No timeout around it is reported while it runs. */
export function irrevocably(step: IrrevocableStep): Promise<void> {
  return current.get()?.hold(step) ?? step(undefined);
}

/** The time limit of one call. Most calls end in time and never ask for a signal, so every part is made on demand. */
export class Deadline {
  /** Set when time runs out. The abort follows at once, unless an irrevocable step is running. */
  #expiry: { readonly reason: unknown } | undefined;
  #isAborted = false;
  #hasEnded = false;
  #parent: Deadline | undefined;
  #children: Set<Deadline> | undefined;
  #listeners: Set<() => void> | undefined;
  /** For each irrevocable step that is running, how to tell it that time is up. */
  #holds: Set<() => void> | undefined;
  #controller: AbortController | undefined;
  #cancelAbort: (() => void) | undefined;
  #fail: ((reason: unknown) => void) | undefined;

  /** `fail` ends the call. It throws if a timeout further out has already expired. */
  constructor(fail: (reason: unknown) => void) {
    const parent = current.get();
    parent?.throwIfAborted();
    this.#fail = fail;
    if (!parent || parent.#hasEnded) return;
    this.#parent = parent;
    (parent.#children ??= new Set()).add(this);
  }

  get isAborted(): boolean {
    return this.#isAborted;
  }

  /** Why time ran out, here or further out. */
  get reason(): unknown {
    return this.#expiry ? this.#expiry.reason : this.#parent?.reason;
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      this.#controller = new AbortController();
      allowManyListeners(this.#controller.signal);
      if (this.#isAborted) this.#controller.abort(this.reason);
    }
    return this.#controller.signal;
  }

  throwIfAborted(): void {
    if (this.#isAborted) throw this.reason;
  }

  /** The listener runs before the caller hears of the timeout. The result removes it. */
  onAbort(listener: () => void): () => void {
    (this.#listeners ??= new Set()).add(listener);
    return () => void this.#listeners?.delete(listener);
  }

  run<Result>(work: () => Result): Result {
    return current.run(this, work);
  }

  /** The call is over. What it started may keep this deadline for long, so it lets go of all others. */
  end(): void {
    this.#hasEnded = true;
    this.#cancelAbort?.();
    if (this.#parent) this.#parent.#children?.delete(this);
    if (this.#children) for (const child of this.#children) child.#parent = undefined;
    this.#parent = this.#children = this.#listeners = this.#fail = undefined;
  }

  /**
   * Aborts the call. If a commit is under way and the call ends with it, the call's own outcome stands instead: told of
   * a timeout, the caller would repeat what has been done.
   */
  expire(reason: unknown): void {
    this.#expiry ??= { reason };
    if (!this.#holds?.size) return this.#abort();
    for (const tell of this.#holds) tell();
  }

  async hold(step: IrrevocableStep): Promise<void> {
    const enclosing: Deadline[] = [this];
    for (let outer = this.#parent; outer; outer = outer.#parent) enclosing.push(outer);
    for (const deadline of enclosing) if (deadline.#expiry) throw deadline.reason;
    let tell!: () => void;
    const timeIsUp = new Promise<void>((resolve) => (tell = resolve));
    for (const deadline of enclosing) (deadline.#holds ??= new Set()).add(tell);
    try {
      await step(timeIsUp);
    } finally {
      for (const deadline of enclosing) deadline.#release(tell);
    }
  }

  #release(hold: () => void): void {
    this.#holds!.delete(hold);
    if (this.#expiry && this.#holds!.size === 0) this.#cancelAbort = onNextTurn(() => this.#abort());
  }

  #abort(): void {
    if (this.#hasEnded) return;
    this.#isAborted = true;
    for (const listener of this.#listeners ?? []) listener();
    this.#controller?.abort(this.reason);
    for (const child of this.#children ?? []) child.expire(this.reason);
    this.#fail?.(this.reason);
    this.end();
  }
}

/** Every call of a fan-out listens, which Node would report as a leak. */
function allowManyListeners(signal: AbortSignal): void {
  try {
    builtin('node:events')?.setMaxListeners(0, signal);
  } catch {
    // The signal is not Node's own, as under jsdom, and so has no such limit.
  }
}
