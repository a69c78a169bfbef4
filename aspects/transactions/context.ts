/** Which transactions the running code is in. */

import { AsyncContext } from '../runtime/async-context.js';

/** A transaction or savepoint that code was started in. It may since have ended. */
interface Entry<Scope> {
  readonly adapter: object;
  readonly scope: Scope;
}

/** The running code's scope for each adapter, innermost first. */
export class TransactionContext<Scope> {
  readonly #entries = new AsyncContext<readonly Entry<Scope>[]>();

  get all(): Scope[] {
    return this.#entries.get()?.map(({ scope }) => scope) ?? [];
  }

  of(adapter: object): Scope | undefined {
    return this.#entries.get()?.find((entry) => entry.adapter === adapter)?.scope;
  }

  /** Runs `work` in `scope`, or with `undefined`, in no transaction of this adapter. */
  run<Result>(adapter: object, scope: Scope | undefined, work: () => Result): Result {
    const others = this.#entries.get()?.filter((entry) => entry.adapter !== adapter) ?? [];
    return this.#entries.run(scope ? [{ adapter, scope }, ...others] : others, work);
  }

  outsideAll<Result>(work: () => Result): Result {
    return this.#entries.run(undefined, work);
  }
}
