import { AsyncLocalStorage } from 'node:async_hooks';
import { setMaxListeners } from 'node:events';
import { ignore } from './results.js';

const current = new AsyncLocalStorage<Deadline>();

/**
 * The signal of the nearest `timeout` around the running code, or `undefined` if there is none. It aborts when that
 * timeout or one further out expires, with the `ERR_TIMEOUT` error as its reason.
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
  return current.getStore()?.signal;
}

/** Runs a step that cannot be taken back, unless time is up. No timeout around it is reported while it runs. */
export function irrevocably(step: () => Promise<void>): Promise<void> {
  return current.getStore()?.hold(step) ?? step();
}

/** The time limit of one call. */
export class Deadline {
  readonly #controller = new AbortController();
  readonly #lineage: readonly Deadline[];
  readonly #holds = new Set<Promise<void>>();
  #expiry: { readonly reason: unknown } | undefined;

  constructor() {
    const parent = current.getStore();
    this.#lineage = parent ? [this, ...parent.#lineage] : [this];
    // Every call of a fan-out listens, which is no leak.
    setMaxListeners(0, this.signal);
  }

  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  run<Result>(work: () => Result): Result {
    return current.run(this, work);
  }

  async hold(step: () => Promise<void>): Promise<void> {
    for (const deadline of this.#lineage) if (deadline.#expiry) throw deadline.#expiry.reason;
    const running = step();
    for (const deadline of this.#lineage) deadline.#holds.add(running);
    try {
      await running;
    } finally {
      for (const deadline of this.#lineage) deadline.#holds.delete(running);
    }
  }

  /**
   * Aborts the signal and throws `reason`. If a commit is under way and the work ends with it, the work's outcome stands
   * instead: told of a timeout, the caller would repeat what has been done.
   */
  async expire(reason: unknown, work: Promise<unknown>): Promise<unknown> {
    this.#expiry = { reason };
    if (this.#holds.size > 0) {
      await Promise.allSettled(this.#holds);
      if (await settlesThisTurn(work)) return work;
    }
    this.#controller.abort(reason);
    throw reason;
  }
}

function settlesThisTurn(work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const nextTurn = setImmediate(resolve, false);
    void work.then(ignore, ignore).then(() => {
      clearImmediate(nextTurn);
      resolve(true);
    });
  });
}
