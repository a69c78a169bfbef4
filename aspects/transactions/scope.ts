import { HeddleError } from 'heddle';
import { CallError } from '../call-error.js';
import { currentSignal, irrevocably } from '../calls/deadline.js';
import { ignore, messageOf } from '../calls/results.js';
import { AsyncContext } from '../runtime/async-context.js';
import type { Transaction, TransactionAdapter } from './adapter.js';

type Work = () => unknown;
type Listener = (isCommitted: boolean) => unknown;

const scopes = /* @__PURE__ */ new AsyncContext<ReadonlyMap<TransactionAdapter, Scope>>();

/**
 * The client of the transaction that the running code is in, or `undefined` outside any. In code that has outlived its
 * transaction it throws, so that a late write cannot escape.
 */
export function currentTransaction<Client>(adapter: TransactionAdapter<Client>): Client | undefined {
  return scopeOf(adapter)?.client() as Client | undefined;
}

export function scopeOf(adapter: TransactionAdapter): Scope | undefined {
  return scopes.get()?.get(adapter);
}

/** The transactions, on any database, whose outcome the running code cannot know yet. */
export function undecidedScopes(): Scope[] {
  return Array.from(scopes.get()?.values() ?? [], (scope) => scope.live).filter(
    (scope): scope is Scope => scope !== undefined,
  );
}

/** A transaction or a savepoint, and what has happened in it. */
export class Scope {
  readonly #adapter: TransactionAdapter;
  readonly #transaction: Transaction;
  readonly #signature: string;
  readonly #parent: Scope | undefined;
  /** The timeouts under which work was done here. */
  readonly #signals = new Set<AbortSignal>();
  readonly #running = new Set<{ readonly signature: string; readonly signal: AbortSignal | undefined }>();
  readonly #listeners: Listener[] = [];
  #state: 'open' | 'committing' | 'committed' | 'rolled back' = 'open';
  #failure: { readonly cause: unknown } | undefined;
  #rollingBack: Promise<void> | undefined;
  #lastSavepoint: Promise<unknown> = Promise.resolve();

  constructor(adapter: TransactionAdapter, transaction: Transaction, signature: string, parent?: Scope) {
    this.#adapter = adapter;
    this.#transaction = transaction;
    this.#signature = signature;
    this.#parent = parent;
  }

  /** This scope, or once that has committed, the nearest one around it that has not. */
  get live(): Scope | undefined {
    return this.#state === 'committed' ? this.#parent?.live : this;
  }

  client(): unknown {
    this.#enter();
    return this.#transaction.client;
  }

  /** Tells the listener when the work done here has been committed for good, or rolled back. */
  whenDecided(listener: Listener): void {
    if (this.#state === 'rolled back') listener(false);
    else this.#listeners.push(listener);
  }

  /** Runs the method that began this scope, and ends it. */
  async own(work: Work): Promise<unknown> {
    try {
      const inside = new Map(scopes.get()).set(this.#adapter, this);
      const result = await untilAborted(
        () => scopes.run(inside, work),
        () => void this.#rollBack(),
      );
      await this.#commit();
      return result;
    } catch (error) {
      await this.#rollBack();
      throw error;
    }
  }

  /** Runs a method as part of this scope, which cannot commit if that fails. */
  async join(signature: string, work: Work): Promise<unknown> {
    this.#enter();
    try {
      return await this.#during(signature, work);
    } catch (cause) {
      this.#failure ??= { cause };
      throw cause;
    }
  }

  /** Runs a method in a savepoint. Those of one connection form a stack, so they take turns. */
  nest(signature: string, work: Work): Promise<unknown> {
    this.#requireOpen();
    const nest = this.#transaction.nest?.bind(this.#transaction);
    if (!nest) {
      throw new HeddleError(
        'ERR_ASPECT',
        `${signature} needs a savepoint, but its adapter's transactions have no nest(). Add that, or choose another propagation.`,
      );
    }
    const turn = this.#lastSavepoint.then(async () => {
      this.#requireOpen();
      return new Scope(this.#adapter, await nest(), signature, this).own(work);
    });
    this.#lastSavepoint = turn.catch(ignore);
    return this.#during(signature, () => turn);
  }

  async #during(signature: string, work: Work): Promise<unknown> {
    const call = { signature, signal: currentSignal() };
    this.#running.add(call);
    try {
      return await work();
    } finally {
      this.#running.delete(call);
    }
  }

  #enter(): void {
    this.#requireOpen();
    const signal = currentSignal();
    signal?.throwIfAborted();
    if (signal) this.#signals.add(signal);
  }

  #requireOpen(): void {
    if (this.#state === 'open') return;
    if (this.#state === 'rolled back') throw this.#rolledBack('so no more work can be done in it.');
    throw new HeddleError(
      'ERR_ASPECT',
      `The transaction of ${this.#signature} has ended, but code that it started still uses it. Await that code, or make it transactional itself.`,
    );
  }

  async #commit(): Promise<void> {
    const timedOut = Array.from(this.#signals).find((signal) => signal.aborted);
    const failure = this.#failure ?? (timedOut && { cause: timedOut.reason as unknown });
    if (failure) {
      throw this.#rolledBack(
        `because a call in it failed and the error was caught: ${messageOf(failure.cause)}\nLet the error through, or give that call propagation: 'nested'.`,
        failure.cause,
      );
    }
    // What is left with an aborted signal is a savepoint, which is rolling itself back.
    const unfinished = Array.from(this.#running).find(({ signal }) => !signal?.aborted);
    if (unfinished) throw this.#rolledBack(`because ${unfinished.signature} was still running in it. Await that call.`);
    this.#state = 'committing';
    await irrevocably(async () => {
      if (this.#running.size > 0) await this.#lastSavepoint;
      if (this.#failure) throw this.#rolledBack('because a savepoint in it could not be undone.', this.#failure.cause);
      await this.#transaction.commit();
      this.#state = 'committed';
      const outer = this.#parent?.live;
      if (!outer) return void (await this.#announce(true));
      // A savepoint's work is now the outer scope's, and may still turn out to be part of a call that times out.
      for (const signal of this.#signals) outer.#signals.add(signal);
      for (const listener of this.#listeners.splice(0)) outer.whenDecided(listener);
    });
  }

  #rollBack(): Promise<void> {
    this.#state = 'rolled back';
    return (this.#rollingBack ??= this.#undo());
  }

  async #undo(): Promise<void> {
    try {
      await this.#transaction.rollback();
    } catch (cause) {
      // The caller needs the error that led here. But a savepoint's work is still there, and must not be committed.
      if (this.#parent) this.#parent.#failure ??= { cause };
    }
    await this.#announce(false);
  }

  #announce(isCommitted: boolean): Promise<unknown> {
    return Promise.allSettled(this.#listeners.splice(0).map((listener) => listener(isCommitted)));
  }

  #rolledBack(why: string, cause?: unknown): CallError {
    return new CallError('ERR_ROLLED_BACK', `The transaction of ${this.#signature} was rolled back, ${why}`, { cause });
  }
}

/**
 * A method that ignores its timeout must not keep its connection and its locks. `onAbort` runs before the caller hears of
 * the timeout, so that what the caller does next comes after the rollback.
 */
async function untilAborted(work: Work, onAbort: () => void): Promise<unknown> {
  const signal = currentSignal();
  if (!signal) return work();
  signal.throwIfAborted();
  let giveUp = ignore;
  const aborted = new Promise<void>((resolve) => {
    giveUp = () => resolve(onAbort());
    signal.addEventListener('abort', giveUp);
  });
  try {
    const result = await Promise.race([work(), aborted]);
    signal.throwIfAborted();
    return result;
  } finally {
    signal.removeEventListener('abort', giveUp);
  }
}
