import { HeddleError } from 'heddle';
import { CallError } from '../call-error.js';
import { currentDeadline, irrevocably, withoutDeadline, type Deadline } from '../calls/deadline.js';
import { Frame } from '../calls/frames.js';
import { ignore, messageOf } from '../calls/results.js';
import type { BeginOptions, Transaction, TransactionAdapter } from './adapter.js';
import { commitOrEnd, isRefusedCommit } from './commit.js';
import { TransactionContext } from './context.js';

type Work = () => unknown;
type Listener = (isCommitted: boolean) => unknown;
export type Outcome = 'committed' | 'rolled back' | 'unknown';

/** What `afterCommit` or `afterRollback` has asked for. */
interface Hook {
  /** The transaction or savepoint that it was asked for in. */
  readonly scope: Scope;
  /** It never rejects. */
  readonly run: (outcome: Outcome) => Promise<void>;
}

export const scopes = /* @__PURE__ */ new TransactionContext<Scope>();

/** The transactions, on any database, whose outcome the running code cannot know yet. The innermost is first. */
export function undecidedScopes(): Scope[] {
  return scopes.all.map((scope) => scope.live).filter((scope) => scope !== undefined);
}

/** A transaction or a savepoint, and what has happened in it. */
export class Scope {
  readonly transaction: Transaction;
  /** The method that began it. */
  readonly signature: string;
  readonly options: BeginOptions;
  readonly adapter: TransactionAdapter;
  readonly #parent: Scope | undefined;
  readonly #root: Scope;
  /** The timeouts under which work was done here. */
  readonly #deadlines = new Set<Deadline>();
  readonly #running = new Set<{ readonly signature: string; readonly deadline: Deadline | undefined }>();
  readonly #listeners: Listener[] = [];
  /** Only the root has these, until they have run. */
  #hooks: Hook[] | undefined = [];
  #state: 'open' | 'committing' | Outcome = 'open';
  #failure: { readonly cause: unknown } | undefined;
  #rollingBack: Promise<void> | undefined;
  #lastSavepoint: Promise<unknown> = Promise.resolve();
  /** The call that asked for the last savepoint, until it ends. */
  #lastNested: Frame<Scope> | undefined;

  constructor(adapter: TransactionAdapter, transaction: Transaction, signature: string, within: Scope | BeginOptions) {
    this.transaction = transaction;
    this.signature = signature;
    this.options = within instanceof Scope ? within.options : within;
    this.adapter = adapter;
    this.#parent = within instanceof Scope ? within : undefined;
    this.#root = this.#parent ? this.#parent.#root : this;
  }

  /** This scope, or once that has committed, the nearest one around it that has not. */
  get live(): Scope | undefined {
    return this.#state === 'committed' ? this.#parent?.live : this;
  }

  /** Notes that the running code is about to do work here, or throws if it may not. */
  enter(): void {
    this.#requireOpen();
    const deadline = currentDeadline();
    deadline?.throwIfAborted();
    if (deadline) this.#deadlines.add(deadline);
  }

  /** Tells the listener when the work done here has been committed for good, or can no longer be relied on. */
  whenDecided(listener: Listener): void {
    if (this.#state === 'rolled back' || this.#state === 'unknown') listener(false);
    else this.#listeners.push(listener);
  }

  /** Runs a hook once the outermost transaction has ended, with what became of the work done here. */
  addHook(run: Hook['run']): void {
    if (this.#root.#hooks) this.#root.#hooks.push({ scope: this, run });
    else void this.#root.#runHooks([{ scope: this, run }]);
  }

  /** Runs the method that began this scope, and ends it. */
  async own(work: Work): Promise<unknown> {
    try {
      const result = await untilAborted(
        () => scopes.run(this.adapter, this, work),
        () => void this.#rollBack(),
      );
      this.#requireCommittable();
      this.#state = 'committing';
      await irrevocably((timeIsUp) => this.#commit(timeIsUp));
      return result;
    } catch (error) {
      await this.#rollBack();
      throw error;
    }
  }

  /** Runs a method as part of this scope, which cannot commit if that fails. */
  async join(signature: string, work: Work): Promise<unknown> {
    this.enter();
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
    const nest = this.transaction.nest?.bind(this.transaction);
    if (!nest) {
      throw new HeddleError(
        'ERR_ASPECT',
        `${signature} needs a savepoint, but its adapter's transactions have no nest(). Add that, or choose another propagation.`,
      );
    }
    // A limit that this call has a place in must know that it waits, since the call before it may need that place.
    this.#lastNested?.join(this.#lastSavepoint);
    const frame = (this.#lastNested = new Frame(Scope, this));
    const turn = this.#lastSavepoint.then(async () => {
      try {
        this.#requireOpen();
        return await new Scope(this.adapter, await nest(), signature, this).own(() => frame.run(work));
      } finally {
        frame.end();
        if (this.#lastNested === frame) this.#lastNested = undefined;
      }
    });
    this.#lastSavepoint = turn.catch(ignore);
    return this.#during(signature, () => turn);
  }

  async #during(signature: string, work: Work): Promise<unknown> {
    const call = { signature, deadline: currentDeadline() };
    this.#running.add(call);
    try {
      return await work();
    } finally {
      this.#running.delete(call);
    }
  }

  #requireOpen(): void {
    if (this.#state === 'open') return;
    if (this.#state === 'rolled back') throw this.#rolledBack('so no more work can be done in it.');
    throw new HeddleError(
      'ERR_ASPECT',
      `The transaction of ${this.signature} has ended, but code that it started still uses it. Await that code, or start it from afterCommit.`,
    );
  }

  #requireCommittable(): void {
    const timedOut = Array.from(this.#deadlines).find((deadline) => deadline.isAborted);
    const failure = this.#failure ?? (timedOut && { cause: timedOut.reason });
    if (failure) {
      throw this.#rolledBack(
        `because a call in it failed and the error was caught: ${messageOf(failure.cause)}\nLet the error through, or give that call propagation: 'nested'.`,
        failure.cause,
      );
    }
    // What is left with an aborted deadline is a savepoint, which is rolling itself back.
    const unfinished = Array.from(this.#running).find(({ deadline }) => !deadline?.isAborted);
    if (unfinished) throw this.#rolledBack(`because ${unfinished.signature} was still running in it. Await that call.`);
  }

  async #commit(timeIsUp: Promise<void> | undefined): Promise<void> {
    if (this.#running.size > 0) await Promise.race([this.#lastSavepoint, ...(timeIsUp ? [timeIsUp] : [])]);
    if (this.#failure || this.#running.size > 0) {
      throw this.#rolledBack('because a savepoint in it could not be undone.', this.#failure?.cause);
    }
    if (this.#parent) return this.#release(this.#parent, timeIsUp);
    try {
      await commitOrEnd(this.transaction, timeIsUp, this.adapter.supports !== undefined);
    } catch (error) {
      this.#rollingBack = Promise.resolve();
      if (isRefusedCommit(error)) {
        await this.#decide('rolled back', timeIsUp);
        throw error;
      }
      await this.#decide('unknown', timeIsUp);
      throw new CallError(
        'ERR_COMMIT_UNKNOWN',
        `The transaction of ${this.signature} may or may not have been committed (${messageOf(error)}). Look in the database before doing its work again.`,
        { cause: error },
      );
    }
    await this.#decide('committed', timeIsUp);
  }

  /** A savepoint's work becomes the outer scope's, and may still turn out to be part of a call that times out. */
  async #release(parent: Scope, timeIsUp: Promise<void> | undefined): Promise<void> {
    const released = this.transaction.commit().then(() => true);
    // Nothing is committed for good here, so a timeout need not wait for a connection that has gone silent.
    if (!(await Promise.race([released, ...(timeIsUp ? [timeIsUp] : [])]))) throw currentDeadline()?.reason;
    this.#state = 'committed';
    for (const deadline of this.#deadlines) parent.#deadlines.add(deadline);
    for (const listener of this.#listeners.splice(0)) parent.whenDecided(listener);
  }

  #rollBack(): Promise<void> {
    return (this.#rollingBack ??= this.#undo());
  }

  async #undo(): Promise<void> {
    this.#state = 'rolled back';
    try {
      await this.transaction.rollback();
    } catch (cause) {
      // The caller needs the error that led here. But a savepoint's work is still there, and must not be committed.
      if (this.#parent) this.#parent.#failure ??= { cause };
    }
    await this.#decide('rolled back', undefined);
  }

  /** Once time is up the hooks go on alone, since to fail the call now would have its work repeated. */
  async #decide(outcome: Outcome, timeIsUp: Promise<void> | undefined): Promise<void> {
    this.#state = outcome;
    await Promise.allSettled(this.#listeners.splice(0).map((listener) => listener(outcome === 'committed')));
    const hooks = this.#hooks;
    this.#hooks = undefined;
    if (hooks?.length) await Promise.race([this.#runHooks(hooks), ...(timeIsUp ? [timeIsUp] : [])]);
  }

  #runHooks(hooks: readonly Hook[]): Promise<void> {
    const runAll = async (): Promise<void> => {
      for (const { scope, run } of hooks) await run(scope.#outcome());
    };
    return scopes.outsideAll(() => withoutDeadline(runAll));
  }

  /** What became of the work done here, now that the root has been decided. */
  #outcome(): Outcome {
    if (!this.#parent) return this.#state as Outcome;
    return this.#state === 'committed' ? this.#parent.#outcome() : 'rolled back';
  }

  #rolledBack(why: string, cause?: unknown): CallError {
    return new CallError('ERR_ROLLED_BACK', `The transaction of ${this.signature} was rolled back, ${why}`, { cause });
  }
}

/**
 * A method that ignores its timeout must not keep its connection and its locks. `onAbort` runs before the caller hears of
 * the timeout, so that what the caller does next comes after the rollback.
 */
async function untilAborted(work: Work, onAbort: () => void): Promise<unknown> {
  const deadline = currentDeadline();
  if (!deadline) return work();
  deadline.throwIfAborted();
  let stopListening = ignore;
  const aborted = new Promise<void>((resolve) => (stopListening = deadline.onAbort(() => resolve(onAbort()))));
  try {
    const result = await Promise.race([work(), aborted]);
    deadline.throwIfAborted();
    return result;
  } finally {
    stopListening();
  }
}
